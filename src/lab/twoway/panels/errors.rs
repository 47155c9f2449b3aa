//! Mean square errors and their bounds against N: the paper's Figs. 3 and 1.

use crate::estimate::twoway::{Z_95, bounds};
use crate::format;
use crate::lab::twoway::run::{Moment, Simulation};
use crate::lab::twoway::scenario::{Bounds, Scenario};
use crate::lab::twoway::trials::Score;
use crate::lab::twoway::words;
use crate::scene::{Axis, Chart, Colour, Layer, Mark, Panel, Shape};
use crate::simulate::twoway::Law;

/// The powers of ten of J₀ that Fig. 1 is drawn for.
const PRIORS: [i32; 4] = [0, 2, 4, 6];

/// A bound is drawn through values of N that grow by about this factor.
const GROWTH: f64 = 1.15;

pub fn mse(moment: &Moment, simulation: &Simulation) -> Panel {
    let (scenario, trials) = (&simulation.scenario, simulation.trials.borrow());
    let first = trials.curves[0].0;
    let (mut chart, unit) = frame(moment, scenario, first, "Mean square error");
    for &method in &moment.record.methods {
        let scores =
            || trials.curves.iter().map(|(count, all)| (*count as f64, all[method.index()]));
        let band = scores().map(|(count, score)| confidence(count, &score, unit)).collect();
        chart.add(Layer::new(Mark::Band(band), method.colour()));
        let line = scores().map(|(count, score)| [count, score.mse().unwrap_or(f64::NAN) / unit]);
        let width = if method == moment.record.lead() { 2.2 } else { 1.4 };
        chart.add(
            Layer::line(line.collect(), method.colour()).name(method.short_label()).size(width),
        );
    }

    let bound =
        |pick: fn(&Bounds) -> f64| curve(scenario, first, |n| pick(&scenario.bounds[n - 1]) / unit);
    let law = &scenario.world.law;
    let name = if *law == Law::Gaussian { "CRLB" } else { "σ²/2N" };
    chart.add(Layer::line(bound(|it| it.crlb), Colour::Ink).name(name).dashed().size(1.2));
    if *law == Law::Exponential {
        let least = curve(scenario, first, |n| scenario.bounds[n - 1].crlb / n as f64 / unit);
        chart.add(Layer::line(least, Colour::Muted).name("λ²/2N²").dashed().size(1.2));
    }
    chart.add(Layer::line(bound(|it| it.sampled), Colour::Ink).name("PCRB").dotted().size(1.2));

    let title = format!("Error over {}", format::counted(trials.done_for_curves, "trial"));
    Panel::new("mse", title, 6, chart).caption(
        "Mean square errors over independent runs, with 95 % confidence bands (Fig. 3). σ²/2N is \
         the CRLB only for Gaussian delays. The PCRB is the sample form (4) to (8) for the Gaussian \
         mixture nearest the law, so a law with a sharp floor can beat it.",
    )
}

/// The band is symmetric on the log axis, so it never reaches zero.
fn confidence(count: f64, score: &Score, unit: f64) -> [f64; 3] {
    let (mse, se) = (score.mse().unwrap_or(f64::NAN), score.mse_se().unwrap_or(f64::NAN));
    let factor = (Z_95 * se / mse).exp();
    [count, mse / factor / unit, mse * factor / unit]
}

pub fn bounds(moment: &Moment, scenario: &Scenario) -> Panel {
    let (mut chart, unit) = frame(moment, scenario, 1, "Least mean square error");
    let variance = scenario.delay_variance;
    for (series, power) in PRIORS.into_iter().enumerate() {
        let process = scenario.options.process_noise * variance;
        let Ok(bound) = bounds::pcrb(variance, process, 10_f64.powi(power) / variance) else {
            continue;
        };
        let values: Vec<f64> = bound.take(scenario.exchanges).collect();
        let name = if power == 0 {
            "J₀ = 1".into()
        } else {
            format!("10{}", format::superscript(power))
        };
        let line = curve(scenario, 1, |n| values[n - 1] / unit);
        chart.add(Layer::line(line, Colour::Series([6, 9, 5, 8][series])).name(name));
    }
    let bound =
        |pick: fn(&Bounds) -> f64| curve(scenario, 1, |n| pick(&scenario.bounds[n - 1]) / unit);
    chart.add(Layer::line(bound(|it| it.crlb), Colour::Ink).name("CRLB").dashed().size(1.2));
    let sampled = Mark::Points(bound(|it| it.sampled), Shape::Ring);
    chart.add(Layer::new(sampled, Colour::Ink).name("This run"));

    Panel::new("bounds", "Bounds for each prior", 6, chart).controls(&["process_noise"]).caption(
        "The posterior bound (12) for Gaussian delays of this variance, from priors of growing \
         certainty J₀ (Fig. 1). Rings are the sample form (4) to (8) for this run's law and prior. \
         Only a prior that outweighs the data falls below the CRLB.",
    )
}

/// Log axes with the present N marked, and the size in s² of the vertical one's unit.
fn frame(moment: &Moment, scenario: &Scenario, first: usize, label: &str) -> (Chart, f64) {
    let (name, unit) = words::squared_unit(scenario.world.scale);
    let last = scenario.exchanges.max(first + 1) as f64;
    let x = Axis::count("Exchanges N").log().range(first as f64, last);
    let mut chart = Chart::new(x, Axis::new(label, name).log());
    let now = if moment.run.step < first { f64::NAN } else { moment.run.step as f64 };
    chart.add(Layer::new(Mark::Vertical(now), Colour::Accent).opacity(0.4));
    (chart, unit)
}

fn curve(scenario: &Scenario, first: usize, value: impl Fn(usize) -> f64) -> Vec<[f64; 2]> {
    let last = scenario.exchanges;
    let next = |&n: &usize| (n < last).then(|| ((n as f64 * GROWTH) as usize).clamp(n + 1, last));
    std::iter::successors(Some(first), next).map(|n| [n as f64, value(n)]).collect()
}
