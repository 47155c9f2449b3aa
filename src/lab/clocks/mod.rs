//! The `clocks` lab: how chance comparisons put a whole network on one clock.

mod bank;
mod groups;
mod large;
mod maths;
mod narration;
mod notices;
mod outcome;
mod panels;
mod plan;
mod presets;
mod record;
mod run;
mod scenario;
mod settings;
mod tour;
mod trend;

use std::rc::Rc;

use super::{Lab, LabError, Run, Sample, SampleSource, Settings, Setup, Started};
use crate::observation::clocks::ClockLog;
use crate::trace::{Log, Records};
use large::LargeRun;
use plan::Plan;
use run::ClockRun;

pub const LAB: Lab = Lab {
    name: "clocks",
    title: "Clocks",
    question: "How can clocks that meet only by chance agree on the time?",
    paper: "Ando and Ono, A Bayesian Theory of Cooperative Calibration and Synchronization in \
            Sensor Networks",
    settings: settings::SETTINGS,
    presets: presets::PRESETS,
    verbs: &[(MEET, 2), (ACCURATE, 1)],
    tour: tour::TOUR,
    sample: Sample {
        title: "six motes",
        source: SampleSource::Simulated { preset: "faults" },
        settings: &[],
    },
    simulate: |setup| start(Plan::simulate(setup)?),
    replay,
};

const MEET: &str = "meet";
const ACCURATE: &str = "accurate";

/// Above this many nodes no dense Σ is kept, and the sparse solver takes over.
const MAX_DENSE_NODES: usize = 1_000;

/// One part per million.
const PPM: f64 = 1e-6;

fn replay(setup: &Setup, log: &Log) -> Started {
    let Records::Clocks(records) = &log.records else {
        return Err(LabError::unusable("This log holds no clock comparisons."));
    };
    let mut plan = Plan::replay(&setup.settings, records)?;
    if !setup.interventions.is_empty() {
        plan.warnings.push("`do` has no effect on a replay: a recording cannot be changed.".into());
    }
    start(plan)
}

fn start(plan: Plan) -> Started {
    if plan.model.nodes > MAX_DENSE_NODES {
        Ok(Box::new(LargeRun::new(plan)?))
    } else {
        Ok(Box::new(ClockRun::new(plan)?))
    }
}

/// The id and the skew in ppm of each node whose skew `kalman` finds with default settings.
pub fn skews_ppm(log: &Rc<ClockLog>) -> Result<Vec<(String, f64)>, LabError> {
    if log.nodes.len() > MAX_DENSE_NODES {
        let limit = crate::format::count(MAX_DENSE_NODES);
        return Err(LabError::Unusable(format!("Skews are estimated for at most {limit} nodes.")));
    }
    let mut settings = Settings::defaults(LAB.settings);
    settings.set("estimators", "kalman").map_err(LabError::Usage)?;
    let mut run = ClockRun::new(Plan::replay(&settings, log)?)?;
    (0..run.steps()).try_for_each(|_| run.step())?;
    Ok(run.skews_ppm())
}
