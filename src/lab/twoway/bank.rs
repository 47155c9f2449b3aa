//! The chosen estimators, side by side on the same exchanges.

use super::settings::ESTIMATORS;
use crate::estimate::twoway::{
    Adaptive, Analysis, Estimate, Estimator, ExponentialMle, GaussianMle, Kalman, Options,
    ParticleFilter,
};
use crate::lab::{LabError, Settings};
use crate::observation::twoway::Exchange;
use crate::scene::Colour;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    GaussianMle,
    ExponentialMle,
    Kalman,
    Gmkpf,
    Igmkpf,
    Adaptive,
}

/// A value for each method, by [`Method::index`].
pub type ByMethod<T> = [T; Method::ALL.len()];

/// What each method believes; `None` for one that is not running or has seen nothing.
pub type Estimates = ByMethod<Option<Estimate>>;

impl Method {
    pub const ALL: [Self; 6] = [
        Self::GaussianMle,
        Self::ExponentialMle,
        Self::Kalman,
        Self::Gmkpf,
        Self::Igmkpf,
        Self::Adaptive,
    ];

    pub fn chosen(settings: &Settings) -> Vec<Self> {
        let listed = |method: &Self| settings.includes("estimators", method.name());
        Self::ALL.into_iter().filter(listed).collect()
    }

    pub fn index(self) -> usize {
        self as usize
    }

    pub fn name(self) -> &'static str {
        ESTIMATORS[self.index()].0
    }

    pub fn label(self) -> &'static str {
        ESTIMATORS[self.index()].1
    }

    /// Its label where a legend has little room.
    pub fn short_label(self) -> &'static str {
        match self {
            Self::GaussianMle => "MLE-G",
            Self::ExponentialMle => "MLE-E",
            _ => self.label(),
        }
    }

    pub fn colour(self) -> Colour {
        Colour::Series([4, 1, 7, 3, 2, 0][self.index()])
    }

    pub fn has_interval(self) -> bool {
        !matches!(self, Self::GaussianMle | Self::ExponentialMle)
    }

    pub fn models_skew(self) -> bool {
        matches!(self, Self::Kalman | Self::Adaptive)
    }
}

#[derive(Clone, Debug)]
pub struct Bank {
    gaussian: Option<GaussianMle>,
    exponential: Option<ExponentialMle>,
    kalman: Option<Kalman>,
    gmkpf: Option<ParticleFilter>,
    igmkpf: Option<ParticleFilter>,
    adaptive: Option<Adaptive>,
}

impl Bank {
    pub fn new(methods: &[Method], options: &Options) -> Result<Self, LabError> {
        let runs = |method| methods.contains(&method);
        let build = || -> Result<Self, crate::estimate::twoway::Error> {
            Ok(Self {
                gaussian: runs(Method::GaussianMle).then(GaussianMle::default),
                exponential: runs(Method::ExponentialMle).then(ExponentialMle::default),
                kalman: runs(Method::Kalman).then_some(Kalman::new(options)?),
                gmkpf: runs(Method::Gmkpf).then_some(ParticleFilter::gmkpf(options)?),
                igmkpf: runs(Method::Igmkpf).then_some(ParticleFilter::igmkpf(options)?),
                adaptive: runs(Method::Adaptive).then_some(Adaptive::new(options)?),
            })
        };
        build().map_err(LabError::unusable)
    }

    pub fn absorb(&mut self, exchanges: &[Exchange]) {
        fn feed(estimator: &mut Option<impl Estimator>, exchanges: &[Exchange]) {
            estimator.iter_mut().for_each(|estimator| estimator.absorb_all(exchanges));
        }
        feed(&mut self.gaussian, exchanges);
        feed(&mut self.exponential, exchanges);
        feed(&mut self.kalman, exchanges);
        feed(&mut self.gmkpf, exchanges);
        feed(&mut self.igmkpf, exchanges);
        feed(&mut self.adaptive, exchanges);
    }

    pub fn estimates(&self) -> Estimates {
        self.analyse().0
    }

    /// The estimates, and the reasons for that of `adaptive`.
    pub fn analyse(&self) -> (Estimates, Option<Analysis>) {
        let analysis = self.adaptive.as_ref().and_then(Adaptive::analyse);
        let estimates = [
            self.gaussian.as_ref().and_then(Estimator::estimate),
            self.exponential.as_ref().and_then(Estimator::estimate),
            self.kalman.as_ref().and_then(Estimator::estimate),
            self.gmkpf.as_ref().and_then(Estimator::estimate),
            self.igmkpf.as_ref().and_then(Estimator::estimate),
            analysis.as_ref().map(|analysis| analysis.estimate),
        ];
        (estimates, analysis)
    }

    /// The particle filters that are running, the iterative one last.
    pub fn filters(&self) -> impl Iterator<Item = (Method, &ParticleFilter)> {
        let both = [(Method::Gmkpf, &self.gmkpf), (Method::Igmkpf, &self.igmkpf)];
        both.into_iter().filter_map(|(method, filter)| Some((method, filter.as_ref()?)))
    }
}
