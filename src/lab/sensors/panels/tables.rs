//! Coefficients and scores as tables.

use super::{Frame, colour};
use crate::analysis::sensors::colocation::MAX_SENSORS;
use crate::analysis::sensors::{Accuracy, Node, Status};
use crate::estimate::sensors::Calibration;
use crate::format::{self, UNKNOWN, list_item};
use crate::lab::answer::POLYNOMIAL_DIGITS;
use crate::lab::labels::shortened;
use crate::numeric::order::Order;
use crate::numeric::stats::median;
use crate::scene::{Colour, Offer, Panel, Row, Table};

/// A table other than a log's coefficients stops after this many sensors; the download has them all.
const MAX_ROWS: usize = 50;

/// Good sensors differ only in the last of these decimals of R².
const R2_PLACES: usize = 4;

fn heading(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.into() } else { format!("{name} ({unit})") }
}

fn number(value: Option<f64>, places: usize) -> String {
    format::fixed(value.unwrap_or(f64::NAN), places)
}

/// The decimals that show two digits of a typical one of these errors.
fn decimals(errors: impl Iterator<Item = Option<f64>>) -> usize {
    let mut errors: Vec<f64> = errors.flatten().filter(|&error| error > 0.0).collect();
    median(&mut errors).map_or(4.0, |error| 1.0 - libm::log10(error).floor()).clamp(1.0, 6.0)
        as usize
}

/// A row for each sensor, those without readings last: its id, and then its `cells`.
fn rows(
    frame: &Frame,
    nodes: &[Node],
    limit: usize,
    cells: impl Fn(&Node) -> Vec<String>,
) -> Vec<Row> {
    let ids = shortened(&nodes.iter().map(|node| node.id.as_str()).collect::<Vec<_>>());
    let members = &frame.colocation.members;
    let mut order: Vec<usize> = (0..nodes.len()).collect();
    order.order_by_key(|&at| members[at].column.is_none());
    let row = |at: usize| {
        let status = nodes[at].status;
        let cells = [vec![ids[at].into()], cells(&nodes[at])].concat();
        let is_sound = matches!(status, Status::Ok | Status::Reference | Status::OffsetOnly);
        let worrying = cells.iter().rposition(|cell| !is_sound && cell == status.name());
        Row {
            colour: Some(members[at].column.map_or(Colour::Muted, Colour::Node)),
            selected: status == Status::Reference,
            offer: members[at].column.map(|_| {
                let label = format!("Make {} the reference", ids[at]);
                Offer::new(label).set("reference", list_item(&nodes[at].id))
            }),
            flagged: Vec::from_iter(worrying),
            ..Row::new(cells)
        }
    };
    order.into_iter().take(limit).map(row).collect()
}

/// The table that an engineer takes home.
pub(super) fn coefficients(frame: &Frame, nodes: &[Node]) -> Panel {
    let colocation = frame.colocation;
    let fits = || colocation.fits.iter().flatten();
    let slope_places = decimals(fits().map(|fit| fit.slope_se)).max(3);
    let intercept_places = decimals(fits().map(|fit| fit.intercept_se)).max(2);
    let residual_places = decimals(fits().map(|fit| Some(fit.residual_rms)));
    let of_line = |node: &Node| {
        let mut cells = Vec::new();
        for (estimate, places) in [(node.slope, slope_places), (node.intercept, intercept_places)] {
            let error = estimate.and_then(|each| each.sd).filter(|&error| error > 0.0);
            cells.push(number(estimate.map(|each| each.value), places));
            cells.push(
                error.map_or(UNKNOWN.into(), |_| format!("±\u{a0}{}", number(error, places))),
            );
        }
        cells.push(number(node.residual_rms, residual_places));
        cells
    };
    let of_curve = |node: &Node| {
        let digits =
            |value: Option<f64>| format::significant(value.unwrap_or(f64::NAN), POLYNOMIAL_DIGITS);
        colocation.coefficients(node).into_iter().map(digits).collect()
    };
    let terms = colocation.terms().filter(|_| frame.applied.is_batch());
    let has_groups = colocation.grouping.roles.signals() > 1;
    let rows = rows(frame, nodes, MAX_SENSORS, |node| {
        let mut cells = if terms.is_some() { of_curve(node) } else { of_line(node) };
        cells.push(match node.group {
            Some(group) if has_groups && node.status == Status::Ok => format!("group {group}"),
            _ => node.status.to_string(),
        });
        cells
    });

    let [intercept, residual] =
        ["Intercept", "Residual"].map(|name| heading(name, &colocation.unit));
    let (title, headings, caption) = match terms {
        Some(terms) if colocation.model() == crate::analysis::sensors::Model::Power => (
            "Calibrated = factor × raw^exponent",
            terms,
            "Each sensor's correction, fitted as a line between the logarithms.",
        ),
        Some(terms) => (
            "Calibrated = Σ coefficient × term",
            terms.iter().map(|term| format!("× {term}")).collect(),
            "Each sensor's correction. Its terms may nearly cancel, so keep all the digits. It holds \
             only within the range of readings that it was fitted to.",
        ),
        None => (
            "Calibrated = slope × raw + intercept",
            vec!["Slope".into(), "s.e.".into(), intercept, "s.e.".into(), residual],
            "Each sensor's correction. The batch fit's standard errors (s.e.) come from leaving out \
             each tenth of the log in turn, so they allow for slow errors; the residual is the root \
             mean square of what the line leaves.",
        ),
    };
    let columns = [vec!["Sensor".into()], headings, vec!["State".into()]].concat();
    Panel::new("coefficients", title, 8, Table { columns, rows })
        .controls(&["coefficients"])
        .caption(caption)
}

/// The figures that a co-location report has to give.
pub(super) fn accuracy(frame: &Frame, nodes: &[Node]) -> Panel {
    let places = decimals(nodes.iter().map(|node| Some(node.calibrated?.rmse))) + 1;
    let rows = rows(frame, nodes, MAX_ROWS, |node| {
        let figures = [node.raw, node.calibrated, node.held_out].map(Accuracy::figures);
        let stage = |[r2, errors @ ..]: [Option<f64>; 4]| {
            [number(r2, R2_PLACES)].into_iter().chain(errors.map(|error| number(error, places)))
        };
        figures.into_iter().flat_map(stage).collect()
    });
    let mut columns = vec!["Sensor".to_owned()];
    for stage in ["Raw", "Calibrated", "Held-out"] {
        columns.extend([format!("{stage} R²"), "RMSE".into(), "MAE".into(), "Bias".into()]);
    }
    let target =
        if frame.colocation.references().is_empty() { "average sensor" } else { "reference" };
    let title = heading(&format!("Errors against the {target}"), &frame.colocation.unit);
    Panel::new("accuracy", title, 12, Table { columns, rows }).caption(
        "For up to 50 sensors: before calibration, after it, and on the end of the log under a fit \
         that never saw it. The raw R² is the squared correlation. The download has every sensor.",
    )
}

/// The spread before and after calibration, on the whole log and on its held-out end.
pub(super) fn scores(frame: &Frame) -> Panel {
    let colocation = frame.colocation;
    let row = |name: &str, colour, whole: Option<f64>, held: Option<f64>| Row {
        colour: Some(colour),
        ..Row::new(vec![name.into(), colocation.quantity(whole), colocation.quantity(held)])
    };
    let held_raw = frame.state.holdout.borrow().scores().and_then(|scores| scores.raw);
    let mut rows = vec![row("raw", Colour::Muted, colocation.raw.overall, held_raw)];
    for method in &frame.experiment.methods {
        let held = frame.held_out_spread(method);
        rows.push(row(method.name, colour(method), frame.spread(method), held));
    }
    let table = Table::new(&["Estimator", "Whole log", "Held out"], rows);
    Panel::new("scores", "Spread, fitted and held out", 4, table).caption(
        "The held-out figure comes from a second fit that never saw the end of the log, and is \
         scored on that end. It is the better guide to how the coefficients will do later.",
    )
}

/// The truth of a simulation beside what is learnt.
pub(super) fn simulated(frame: &Frame) -> Panel {
    let sensors = frame.truth.map_or(&[][..], |truth| &truth.sensors);
    let pair = |line: Option<Calibration>| [line.map(|l| l.slope), line.map(|l| l.intercept)];
    let row = |node: usize| {
        let truth = [Some(sensors[node].gain), Some(sensors[node].offset)];
        let numbers = [truth, pair(frame.lines[node]), pair(frame.colocation.batch[node])].concat();
        let mut cells = vec![frame.colocation.ids[node].clone()];
        cells.extend(numbers.into_iter().map(|value| number(value, 4)));
        Row { colour: Some(Colour::Node(node)), ..Row::new(cells) }
    };
    let columns = [
        "Sensor",
        "True gain α",
        "True offset β",
        "Slope a",
        "Intercept b",
        "Batch slope",
        "Batch intercept",
    ];
    let rows = (0..sensors.len().min(MAX_ROWS)).map(row).collect();
    let title = format!("Coefficients under {}", frame.applied.short_label);
    Panel::new("coefficients", title, 12, Table::new(&columns, rows)).caption(
        "Up to 50 sensors as they really are, what each has learnt so far, and the central fit. \
         Without a reference the two differ by a common scale and zero: the batch fit keeps the \
         mean slope at 1.",
    )
}
