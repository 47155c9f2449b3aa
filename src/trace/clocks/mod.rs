//! Log formats of the `clocks` lab.
//!
//! Pairwise differences and rows with a column for each clock are events already. Single stamps are
//! collected into events by their numbers in `gather`, or by their pattern in `edges`.

mod columns;
mod edges;
mod events;
mod found;
mod ftsp;
mod gather;
mod packets;
mod pairs;
mod stamped;
mod writer;

pub use crate::observation::clocks::ClockLog;
pub(super) use stamped::STAMPED;
pub(crate) use stamped::WRAPS_AFTER;
pub use writer::{SAVED, write};

use super::{Format, Import, ImportError, Table};
use crate::numeric::order::Order;
use crate::observation::Nodes;
use crate::observation::clocks::Event;

/// Reads all the files, which have one format, into a log whose events may come in any order.
type Read = fn(&mut Import) -> Result<ClockLog, ImportError>;

super::format::readers! {
    Read:
    pairs::FORMAT => pairs::read,
    events::FORMAT => |import| gather::read(import, events::read),
    packets::FORMAT => |import| gather::read(import, packets::read),
    ftsp::FORMAT => |import| gather::read(import, ftsp::read),
    columns::FORMAT => columns::read,
    edges::EDGES => edges::read_edges,
    edges::CHANNELS => edges::read_channels,
}

/// The most nodes of a log, and the most that may stamp one event.
const MAX_NODES: usize = 200_000;
const MAX_LISTENERS: usize = 1_000;

pub(super) fn read(import: &mut Import) -> Result<ClockLog, ImportError> {
    let tables = import.tables();
    if let Some(other) = tables.iter().find(|table| table.format.id != tables[0].format.id) {
        let (label, first) = (other.format.label, &tables[0]);
        let message = format!(
            "it holds {label}, but {} holds {}. Open them one at a time.",
            first.name, first.format.label
        );
        return Err(other.error(message));
    }
    let mut log = reader_of(&tables[0])(import)?;
    if log.events.is_empty() {
        return Err(
            tables[0].error("no two nodes stamped the same event, so there is nothing to compare.")
        );
    }
    let saved = writer::Saved::of(&tables[0]);
    renumber(&mut log, saved.nodes);
    import.check_nodes(log.nodes.len(), MAX_NODES)?;
    log.settings = saved.settings;
    Ok(log)
}

/// Keeps the nodes that take part in an event, and those numbered up to `silent`, in natural order.
/// Puts the events in order, with time starting at the first.
fn renumber(log: &mut ClockLog, silent: usize) {
    let mut present = Nodes::numbered(silent.min(MAX_NODES));
    let mut places = vec![None; log.nodes.len()];
    for node in log.events.iter().flat_map(Event::nodes) {
        places[node].get_or_insert_with(|| present.intern(log.nodes.id(node)));
    }
    let (sorted, moved) = present.sorted();
    let start = log.events.iter().map(|event| event.time).fold(f64::INFINITY, f64::min);
    log.zero = log.zero.map(|zero| zero.later(start));
    for event in &mut log.events {
        event.time -= start;
        let read = event.readings.iter_mut().map(|reading| &mut reading.node);
        for node in
            read.chain(&mut event.restarted).chain(event.fix.as_mut().map(|fix| &mut fix.node))
        {
            *node = moved[places[*node].expect("the node has a reading in this event")];
        }
    }
    log.events.order_by(|a, b| a.time.total_cmp(&b.time));
    log.receiver = log.receiver.and_then(|node| Some(moved[places[node]?]));
    log.nodes = sorted;
}
