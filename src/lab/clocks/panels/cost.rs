//! What the iterative solution does, and what it costs beside the direct one.

use crate::estimate::clocks::Solver;
use crate::lab::clocks::bank::Method;
use crate::lab::clocks::run::ClockRun;
use crate::scene::{Axis, Chart, Colour, Layer, Panel, Scale};

pub fn messages(run: &ClockRun) -> Panel {
    let plan = &run.plan;
    let (events, each) = (plan.log.events.len() as f64, 2.0 * (plan.model.nodes as f64).powi(2));
    // Whole decades, so that the axis seldom moves.
    let decade = |sent: f64| libm::exp10(libm::log10(sent).ceil());
    let usual = if plan.solver == Solver::Steepest { 1_000.0 } else { 2.0 };
    let top = decade((usual * each * events).max(run.record.messages[1] as f64));
    let y = Axis::new("numbers sent", "").log().range(decade(plan.model.nodes as f64), top);
    let mut chart = Chart::new(Axis::count("event").range(0.0, events), y);
    let iterative = if plan.solver == Solver::Steepest {
        "iterative, steepest"
    } else {
        "iterative, conjugate"
    };
    for (series, name) in ["direct", iterative].into_iter().enumerate() {
        let (line, colour) = (run.record.cost.line(series), Colour::Series(series));
        chart.add(Layer::dots(line.last().copied().into_iter().collect(), colour));
        chart.add(Layer::line(line, colour).name(name));
    }
    Panel::new("cost", "Cost", 4, chart).controls(&["solver"]).caption(
        "All the numbers sent so far. The paper's direct solution gathers Σ⁻¹ and hands Σ back at \
         each event; the iterative one sends a number each way over every link in each round.",
    )
}

pub fn rounds(run: &ClockRun) -> Panel {
    let (tracked, rounds) = (&run.record.tracked, &run.rounds);
    let exact: Vec<f64> =
        tracked.iter().map(|&node| run.offset(Method::Direct, node).mean).collect();
    let gap = |row: usize, place: usize| rounds.offsets[row * tracked.len() + place] - exact[place];
    let gaps =
        (0..rounds.counts.len()).flat_map(|row| (0..tracked.len()).map(move |place| (row, place)));
    let end = 1.1
        * gaps
            .map(|(row, place)| gap(row, place).abs())
            .fold(1e-3 * run.plan.model.noise_sd, f64::max);

    let mut x = Axis::count("round").range(0.0, run.bank.descent.rounds.max(4) as f64);
    if run.bank.descent.rounds > 40 {
        x = x.scale(Scale::SignedLog { linear: 1.0 });
    }
    let mut chart = Chart::new(x, Axis::new("iterative − direct", "s").range(-end, end));
    chart.placeholder = "The rounds begin with the first event.".into();
    for (place, &node) in tracked.iter().enumerate() {
        let point = |row: usize| [rounds.counts[row] as f64, gap(row, place)];
        let line: Vec<_> = (0..run.rounds_shown()).map(point).collect();
        chart.add(Layer::dots(line.last().copied().into_iter().collect(), Colour::Node(node)));
        chart.add(Layer::line(line, Colour::Node(node)).size(1.4));
    }
    Panel::new("rounds", "Rounds of this event", 4, chart).controls(&["watch_rounds"]).caption(
        "Each node's distance from the exact answer as the messages go round. Neighbours agree \
         quickly; moving a whole group takes steepest descent far longer.",
    )
}
