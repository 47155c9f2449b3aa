//! The lab's figures.

mod backdrop;
mod devices;
mod errors;
mod map;
mod ranges;
mod residuals;

pub use backdrop::Backdrop;
pub use residuals::stripes;

use super::analysis::{Analysis, Depth, Findings};
use super::method::{Method, Model};
use super::study::{Link, Study, Validation};
use crate::lab::View;
use crate::scene::{Axis, Panel};

/// The most links that a scatter plot shows.
pub const MAX_POINTS: usize = 3_500;

/// All that one scene is made from.
pub struct Frame<'a> {
    pub study: &'a Study,
    pub backdrop: &'a Backdrop,
    pub analysis: &'a Analysis,
    pub methods: &'a [Method],
    pub step: usize,
    pub shown: Method,
    pub view: &'a View<'a>,
}

impl Frame<'_> {
    /// The links that have arrived.
    pub fn links(&self) -> &[Link] {
        self.study.until(self.step)
    }

    pub fn findings(&self, method: Method, depth: Depth) -> Option<&Findings> {
        self.analysis.latest((self.step, method, depth))
    }

    pub fn model(&self, method: Method) -> Option<&Model> {
        self.findings(method, Depth::Fitted)?.model.as_deref().ok()
    }

    /// A method's fitted, held-out and located errors in per cent.
    pub fn errors(&self, method: Method) -> [Option<f64>; 3] {
        let at = |depth| self.findings(method, depth);
        [
            at(Depth::Fitted).and_then(|findings| findings.error),
            at(Depth::Validated).and_then(|findings| findings.holdout_error),
            at(Depth::Mapped).and_then(|findings| findings.located_error),
        ]
    }

    pub fn asymmetry(&self, method: Method) -> Option<f64> {
        self.findings(method, Depth::Fitted)?.asymmetry
    }

    pub fn unit(&self) -> &str {
        &self.study.log.unit
    }

    fn length_axis(&self, label: &str) -> Axis {
        Axis::new(label, self.unit())
    }

    /// What a panel says while `method` gives it nothing to draw.
    fn placeholder(&self, method: Method) -> String {
        match self.findings(method, Depth::Fitted).map(|findings| &findings.model) {
            _ if self.links().is_empty() => "No beacon has been sent yet",
            Some(Err(_)) => "No fit from these links",
            _ if self.step < self.study.steps() && self.study.is_large() => {
                "Worked out at the last step"
            }
            _ => "Working…",
        }
        .into()
    }
}

/// Every panel, in reading order.
pub fn all(frame: &Frame) -> Vec<Panel> {
    let mut panels = vec![ranges::main(frame)];
    let errors = errors::by_method(frame);
    let (first, displaced) = match frame.study.validation {
        Validation::Newcomer(node) => (errors::learning(frame, node), Some(errors)),
        _ => (errors, None),
    };
    panels.extend([first, residuals::panel(frame), devices::panel(frame), map::panel(frame)]);

    let others: Vec<Panel> = displaced.into_iter().chain(ranges::path_loss(frame)).collect();
    let span = [12, 6, 4][others.len()];
    panels.extend(
        std::iter::once(errors::table(frame)).chain(others).map(|panel| Panel { span, ..panel }),
    );
    panels.extend(frame.methods.iter().map(|&method| ranges::small(frame, method)));
    panels
}
