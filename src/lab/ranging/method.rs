//! The estimators by name, and what fitting one gives.

use super::settings::SHOWN;
use super::study::Study;
use crate::estimate::ranging::{self, Calibration, Error, PathLoss};
use crate::lab::Settings;
use crate::observation::ranging::Range;
use crate::scene::Colour;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    None,
    Uniform,
    Iterative,
    Mean,
    Joint,
    Auto,
    Robust,
}

/// A fitted way from a reading to a distance.
#[derive(Clone, Debug)]
pub struct Model {
    /// What first turns a signal level into a range.
    pub curve: Option<PathLoss>,
    pub calibration: Calibration,
    pub detail: Detail,
}

/// What an estimator reports beside its calibration.
#[derive(Clone, Copy, Debug)]
pub enum Detail {
    Nothing,
    Iterative { references: [usize; 2] },
    Auto { known: usize, constraints: usize, violations: usize },
    Robust { shrinkage: f64 },
}

impl Model {
    /// The link with an uncalibrated range as its reading.
    pub fn raw(&self, link: &Range) -> Range {
        self.curve.map_or(*link, |curve| curve.convert(link))
    }

    pub fn estimate(&self, link: &Range) -> f64 {
        self.calibration.apply(&self.raw(link))
    }
}

impl Method {
    pub const ALL: [Self; 7] = [
        Self::None,
        Self::Uniform,
        Self::Iterative,
        Self::Mean,
        Self::Joint,
        Self::Auto,
        Self::Robust,
    ];

    /// The one among `methods` that the setting `method` names.
    pub fn named(methods: &[Self], settings: &Settings) -> Option<Self> {
        methods.iter().copied().find(|method| method.name() == settings.text("method"))
    }

    pub fn name(self) -> &'static str {
        SHOWN[self as usize + 1].0
    }

    pub fn title(self) -> &'static str {
        SHOWN[self as usize + 1].1
    }

    /// "joint calibration".
    pub fn phrase(self) -> String {
        match self {
            Self::None => "no calibration".into(),
            Self::Auto => "auto-calibration".into(),
            _ => format!("{} calibration", self.name()),
        }
    }

    pub fn colour(self) -> Colour {
        Colour::Series(self as usize)
    }

    /// The error that the paper reports in per cent, and the number of its figure.
    pub fn in_paper(self) -> Option<(f64, usize)> {
        [(74.6, 4), (21.0, 5), (19.7, 6), (16.0, 7), (10.1, 8)].get(self as usize).copied()
    }

    /// Whether a fit takes about one pass over the links.
    pub fn is_quick(self) -> bool {
        !matches!(self, Self::Auto | Self::Robust)
    }

    /// Fits the links that have arrived by `step`, without the distances of the fold `withheld`.
    pub fn fit(self, study: &Study, step: usize, withheld: Option<usize>) -> Result<Model, Error> {
        let mut links = study.training(step, withheld, self == Self::Auto);
        let mut curve = study.curve;
        if curve.is_none() && study.log.level_unit.is_some() {
            curve = Some(PathLoss::fit(&links)?);
        }
        if let Some(curve) = curve {
            links.iter_mut().for_each(|link| *link = curve.convert(link));
        }
        let (calibration, detail) = match self {
            Self::None => (Calibration::default(), Detail::Nothing),
            Self::Uniform => (ranging::uniform(&links)?, Detail::Nothing),
            Self::Iterative => (
                ranging::iterative(&links, study.references)?,
                Detail::Iterative { references: study.references.resolve(&links)? },
            ),
            Self::Mean => (ranging::mean(&links)?, Detail::Nothing),
            Self::Joint => (ranging::joint(&links)?, Detail::Nothing),
            Self::Auto => {
                let fit = ranging::auto(&links, study.program)?;
                let known = links.iter().filter(|link| link.distance.is_some()).count();
                let (constraints, violations) = (fit.constraints, fit.violations);
                (fit.calibration, Detail::Auto { known, constraints, violations })
            }
            Self::Robust => {
                let fit = ranging::robust(&links)?;
                (fit.calibration, Detail::Robust { shrinkage: fit.shrinkage })
            }
        };
        Ok(Model { curve, calibration, detail })
    }

    /// Why the method gave no result, and what to do about it.
    pub fn explain(self, error: &Error) -> String {
        let remedy = match error {
            Error::NoPathLoss if self == Self::Auto => {
                " Name three `anchors`, or set `level_at_1m` and `level_slope`."
            }
            Error::NoPathLoss => " Set `level_at_1m` and `level_slope`.",
            Error::NoKnownDistance => " It needs a column of true distances, or a positions file.",
            Error::NothingToCompare => " Name some `anchors`.",
            Error::IdleReference(_) => " Choose another, or set it to auto.",
            _ => "",
        };
        format!("{error}.{remedy}")
    }
}
