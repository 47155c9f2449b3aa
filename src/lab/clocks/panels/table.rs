//! The estimates as numbers.

use crate::format::{self, UNKNOWN, seconds};
use crate::lab::clocks::PPM;
use crate::lab::clocks::bank::Method;
use crate::lab::clocks::groups::numbered;
use crate::lab::clocks::run::ClockRun;
use crate::scene::{Colour, Offer, Panel, Row, Table};

/// The results and the downloads have every node.
const MAX_ROWS: usize = 50;

pub fn panel(run: &ClockRun, method: Method) -> Panel {
    let (plan, (groups, _)) = (&run.plan, numbered(&run.bank.groups.firsts()));
    let kalman = run.bank.kalman.as_ref().filter(|_| method == Method::Kalman);
    // Enough decimals to show the last digit that the noise leaves meaningful.
    let decimals = (2.0 - libm::log10(plan.model.noise_sd).floor()).clamp(0.0, 12.0) as usize;
    let row = |node: usize| {
        let offset =
            (plan.simulated.is_some() || run.is_tied(node)).then(|| run.offset(method, node));
        let mut cells = vec![
            plan.id(node).into(),
            groups[node].to_string(),
            offset.map_or(UNKNOWN.into(), |offset| format::fixed(offset.mean, decimals)),
            offset
                .filter(|_| plan.noise_known)
                .map_or(UNKNOWN.into(), |offset| seconds(offset.sd())),
        ];
        cells
            .extend(plan.true_offset(node, run.events).map(|truth| format::fixed(truth, decimals)));
        let mut flagged = Vec::new();
        if let Some(kalman) = kalman {
            cells.push(
                run.skew(node).map_or(UNKNOWN.into(), |skew| format::fixed(skew.mean / PPM, 3)),
            );
            for count in [kalman.rejected(node), kalman.steps(node)] {
                flagged.extend((count > 0).then_some(cells.len()));
                cells.push(format::count(count));
            }
        }
        let offer = Offer::new(format!("Measure from node {}", plan.id(node)))
            .set("reference", plan.id(node));
        let selected = plan.reference() == Some(node);
        Row {
            colour: Some(Colour::Node(node)),
            selected,
            flagged,
            offer: Some(offer),
            ..Row::new(cells)
        }
    };
    let mut columns = vec!["Node", "Group", "Offset (s)", "σ"];
    columns.extend(plan.simulated.is_some().then_some("True offset (s)"));
    columns.extend(kalman.iter().flat_map(|_| ["Mean skew (ppm)", "Rejected stamps", "Jumps"]));
    let table = Table::new(&columns, (0..plan.model.nodes.min(MAX_ROWS)).map(row).collect());
    let cut = if plan.model.nodes > MAX_ROWS {
        format!(" The first {MAX_ROWS} nodes are listed.")
    } else {
        String::new()
    };
    Panel::new("estimates", format!("Estimates: {}", method.name()), 12, table).caption(format!(
        "Each clock minus {}. Click a row to measure from that node.{cut}",
        plan.frame_name()
    ))
}
