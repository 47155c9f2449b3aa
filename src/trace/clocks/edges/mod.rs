//! Edges that one instrument saw on the pins of several nodes. They have no numbers, so `matching`
//! finds which of them belong together.

mod formats;
mod matching;

pub use formats::{CHANNELS, EDGES};

use std::collections::BTreeMap;

use self::matching::{Match, Matcher};
use super::{ClockLog, MAX_LISTENERS};
use crate::Finding;
use crate::format::{self, counted};
use crate::numeric::order::Order;
use crate::numeric::stats::median;
use crate::observation::clocks::{ClockReading, Event};
use crate::observation::{Nodes, Timestamp, natural_order};
use crate::trace::error::quoted;
use crate::trace::sequence::{Counter, Entry, Stage};
use crate::trace::transcript::Spot;
use crate::trace::{Confidence, Import, ImportError, Origin, Sample, Table};

/// Pulses have one width if their medians differ by no more than two crystals would make them.
const SAME_WIDTH: f64 = 2e-4;

/// The falling edge of a pulse shorter than this share of its period is too near the rising one to
/// be matched apart from it.
const SHORTEST_DUTY: f64 = 0.05;

/// An ambiguous match is probably the right one while the offset is below this share of the
/// interval between edges.
const SMALL_OFFSET: f64 = 0.1;

#[derive(Clone, Copy)]
struct Edge {
    time: Timestamp,
    /// `None` where the log gives no level.
    rises: Option<bool>,
    origin: Origin,
}

/// What one file has of one pin of one node: at each edge, whether it rises.
struct Signal {
    pin: String,
    node: String,
    edges: Vec<Entry<Option<bool>>>,
}

/// The edges of each node on one pin.
type Pin = Vec<(String, Vec<Edge>)>;

/// What the edges of one pin come to.
struct Matched {
    /// For each event, its edges and the place of their nodes in the [`Pin`].
    events: Vec<Vec<(usize, Edge)>>,
    findings: Vec<Finding>,
}

pub fn read_edges(import: &mut Import) -> Result<ClockLog, ImportError> {
    read(import, formats::read_edges)
}

pub fn read_channels(import: &mut Import) -> Result<ClockLog, ImportError> {
    read(import, formats::read_channels)
}

fn read(
    import: &mut Import,
    read_table: fn(&mut Import, &Table) -> Result<Vec<Signal>, ImportError>,
) -> Result<ClockLog, ImportError> {
    let (tables, mut stage) = (import.tables(), Stage::default());
    let mut pins: BTreeMap<String, BTreeMap<String, Vec<Edge>>> = BTreeMap::new();
    for table in &tables {
        let clock = formats::clock(table)?;
        for Signal { pin, node, mut edges } in read_table(import, table)? {
            stage.unwrap(&node, &mut edges, &Counter::of(&clock, table));
            let edge = |row: Entry<Option<bool>>| {
                Some(Edge {
                    time: clock.timestamp(row.count)?,
                    rises: row.value,
                    origin: row.origin,
                })
            };
            let nodes = pins.entry(pin).or_default();
            nodes.entry(node).or_default().extend(edges.into_iter().filter_map(edge));
            import.check_nodes(nodes.len(), MAX_LISTENERS)?;
        }
    }
    let mut pins: Vec<(String, Pin)> =
        pins.into_iter().map(|(name, nodes)| (name, nodes.into_iter().collect())).collect();
    for (_, pin) in &mut pins {
        pin.order_by(|a, b| natural_order(&a.0, &b.0));
        for (_, edges) in pin {
            stage.sort_unique(
                edges,
                |a, b| (a.time, a.rises).cmp(&(b.time, b.rises)),
                |edge| edge.origin,
            );
        }
    }
    stage.report(import, "The runs were put end to end.");

    let are_apart = tables[0].format.id == EDGES.id && tables[0].column("node").is_none();
    let mut usable: Vec<(usize, Matched)> =
        pins.iter().map(|(_, pin)| match_pin(pin, are_apart)).enumerate().collect();
    usable.retain(|(_, matched)| !matched.events.is_empty());
    if usable.len() > 1 {
        return Err(which_pin(
            &tables[0],
            usable.iter().map(|(pin, it)| (pins[*pin].0.as_str(), it)),
        ));
    }
    let Some((chosen, matched)) = usable.pop() else {
        let error = tables[0].error(
            "it holds the edges of digital signals, but no two nodes have edges that come in step, so \
             there are no clocks to compare.",
        );
        // Pins' levels are of no use to another lab, so the refusal of a whole file of them is final.
        let is_sure = |recognise: fn(&Sample) -> Confidence| {
            recognise(tables[0].sample()) == Confidence::Sure
        };
        let is_final = !import.is_trial() && tables[0].format.recognise.is_some_and(is_sure);
        return Err(if is_final { error.hopeless() } else { error });
    };
    let (name, pin) = &pins[chosen];
    let kind = if uses_falls(pin) { "edges" } else { "rising edges" };
    import.describe(if name.is_empty() {
        kind.into()
    } else {
        format!("{kind} on {}", quoted(name))
    });
    // A row of an analyser's export holds the levels of all channels, so it is never left out whole.
    if tables[0].format.id == EDGES.id {
        skip_unused(import, &pins, chosen, &matched);
    }
    matched.findings.into_iter().for_each(|finding| import.add(finding));
    let log = log_of(pin, &matched.events);
    let spots = matched.events.iter().flatten().map(|(_, Edge { origin, .. })| {
        let table = &tables[origin.file()];
        Spot { row: *origin, column: table.column("time").filter(|_| table.format.id == EDGES.id) }
    });
    super::found::of_events(import, &log.nodes, &log.events, spots);
    Ok(log)
}

fn which_pin<'a>(table: &Table, pins: impl Iterator<Item = (&'a str, &'a Matched)>) -> ImportError {
    let header = table.column("pin").map_or("pin", |column| table.header(column));
    let answer = |(pin, matched): (&str, &Matched)| {
        let width = |edges: &Vec<(usize, Edge)>| {
            let times = edges.iter().map(|(_, edge)| edge.time);
            Some(times.clone().max()?.seconds_since(times.min()?))
        };
        let mut widths: Vec<f64> = matched.events.iter().filter_map(width).collect();
        let width = format::seconds(median(&mut widths).unwrap_or(0.0));
        let events = counted(matched.events.len(), "event");
        (format!("{header}={pin}"), format!("{}: {events}, each about {width} wide", quoted(pin)))
    };
    let answers: Vec<(String, String)> = pins.map(answer).collect();
    let answers: Vec<(&str, &str)> =
        answers.iter().map(|(a, b)| (a.as_str(), b.as_str())).collect();
    let message =
        "several pins have edges that come in step. Which of them shows the nodes' clocks?";
    table.error(message).asking(&table.name, "filter", &answers)
}

fn skip_unused(import: &mut Import, pins: &[(String, Pin)], chosen: usize, matched: &Matched) {
    let mut used: Vec<Origin> =
        matched.events.iter().flatten().map(|(_, edge)| edge.origin).collect();
    used.sort_unstable();
    for (place, (_, pin)) in pins.iter().enumerate() {
        let skips_falls = !uses_falls(pin);
        for edge in pin.iter().flat_map(|(_, edges)| edges) {
            let reason = match edge.rises {
                _ if used.binary_search(&edge.origin).is_ok() => continue,
                _ if place != chosen => "an edge on a pin that the nodes do not move in step",
                Some(false) if skips_falls => "the end of a pulse",
                _ => "no other node has this edge",
            };
            import.skip(edge.origin, reason);
        }
    }
}

/// Whether falling edges mark instants too. They do where every node's pulses have one width, as
/// when a pin is toggled. Receivers of different makes end their pulses when they like.
fn uses_falls(pin: &Pin) -> bool {
    let mut widths = Vec::new();
    for (_, edges) in pin {
        let span = |from: bool| {
            let pairs = edges
                .windows(2)
                .filter(|it| it[0].rises == Some(from) && it[1].rises == Some(!from));
            median(&mut pairs.map(|it| it[1].time.seconds_since(it[0].time)).collect::<Vec<_>>())
        };
        match span(true).zip(span(false)) {
            Some((high, low)) if high.min(low) < SHORTEST_DUTY * (high + low) => return false,
            spans => widths.extend(spans.map(|(high, _)| high)),
        }
    }
    widths.iter().all(|width| (width - widths[0]).abs() <= SAME_WIDTH * widths[0])
}

fn match_pin(pin: &Pin, are_apart: bool) -> Matched {
    let uses_falls = uses_falls(pin);
    let kept = |(_, edges): &(String, Vec<Edge>)| -> Vec<Edge> {
        edges.iter().copied().filter(|edge| uses_falls || edge.rises != Some(false)).collect()
    };
    let edges: Vec<Vec<Edge>> = pin.iter().map(kept).collect();
    let times: Vec<Vec<Timestamp>> =
        edges.iter().map(|it| it.iter().map(|edge| edge.time).collect()).collect();
    let (events, matches) = Matcher::common_events(&times, are_apart);
    let with_edge = |(node, place): (usize, usize)| (node, edges[node][place]);
    let events =
        events.into_iter().map(|event| event.into_iter().map(with_edge).collect()).collect();

    let named = |test: &dyn Fn(&Option<Match>) -> bool| {
        let nodes =
            pin.iter().zip(&matches).filter(|((_, edges), it)| !edges.is_empty() && test(it));
        let ids: Vec<&str> = nodes.map(|((id, _), _)| id.as_str()).collect();
        (!ids.is_empty()).then(|| format::nodes(&ids))
    };
    let mut findings = Vec::new();
    if let Some(nodes) = named(&Option::is_none) {
        let text =
            format!("The edges of {nodes} do not come in step with the others, and were left out.");
        findings.push(Finding::warning("edges_unmatched", text));
    }
    if let Some(nodes) = named(&|it| it.is_some_and(|it| it.is_ambiguous)) {
        let text = format!(
            "The edges of {nodes} are so regular that they would match as well some pulses earlier or \
             later. {}, so whole periods may be missing from the offsets.",
            if are_apart {
                "Unless they coincide they were paired in order"
            } else {
                "The nearest were taken"
            }
        );
        let is_far =
            matches.iter().flatten().any(|it| it.is_ambiguous && it.intervals.abs() > SMALL_OFFSET);
        findings.push(match is_far {
            true => Finding::warning("edges_ambiguous", text),
            false => Finding::note("edges_ambiguous", text),
        });
    }
    Matched { events, findings }
}

fn log_of(pin: &Pin, events: &[Vec<(usize, Edge)>]) -> ClockLog {
    let mut nodes = Nodes::default();
    pin.iter().for_each(|(id, _)| _ = nodes.intern(id));
    // For each node, its latest edge and the time of that event. The nodes need share no time base.
    let mut latest: Vec<Option<(Timestamp, f64)>> = vec![None; pin.len()];
    let mut log = ClockLog { nodes, is_edges: true, ..ClockLog::default() };
    for edges in events {
        let by_node = |&(node, edge): &(usize, Edge)| {
            latest[node].map(|(then, time)| time + edge.time.seconds_since(then))
        };
        let time = edges.iter().find_map(by_node).unwrap_or(0.0);
        edges.iter().for_each(|&(node, edge)| latest[node] = Some((edge.time, time)));
        let reading = |&(node, edge): &(usize, Edge)| {
            let nanos = i128::from(edge.time.nanos()) - i128::from(edges[0].1.time.nanos());
            ClockReading { line: edge.origin.line(), ..ClockReading::exact(node, nanos) }
        };
        let base = Some(edges[0].1.time);
        log.events.push(Event { base, ..Event::heard(time, edges.iter().map(reading)) });
    }
    log
}
