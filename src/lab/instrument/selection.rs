//! The part of a log that is replayed: all of it, less what `without` and `exclude` name.

use std::collections::HashSet;
use std::rc::Rc;

use super::{Config, Stretch};
use crate::format::list_item;
use crate::lab::Settings;
use crate::lab::labels::shortened;
use crate::scene::TimeAxis;
use crate::trace::{Cut, Log, Records, Timebase};
use crate::{Error, Finding, format};

/// The most nodes that a sentence names.
const NAMED: usize = 12;

pub struct Selection {
    /// The log as it was read.
    pub whole: Rc<Log>,
    /// What is left of it. Its findings end with [`findings`](Self::findings).
    pub kept: Rc<Log>,
    /// Every node of the whole log.
    pub nodes: Vec<Node>,
    /// They say what was left out.
    pub(in crate::lab) findings: Vec<Finding>,
    pub(super) timebase: Timebase,
    pub(super) stretches: Vec<[f64; 2]>,
}

pub struct Node {
    pub id: String,
    /// The part of its id that tells it from the others.
    pub label: String,
    /// What `without` calls it, or would.
    pub item: String,
    pub is_left_out: bool,
}

impl Selection {
    pub(in crate::lab) fn new(whole: Rc<Log>, settings: &Settings) -> Result<Self, Error> {
        let config: Config = settings.typed();
        let nodes = nodes(&whole.records.ids(), &config.without)?;
        let timebase = whole.records.timebase();
        let axis = TimeAxis { epoch: timebase.epoch, ..TimeAxis::default() };
        let stretch = |text: &String| Ok(Stretch::parse("exclude", text, &axis)?.0);
        let stretches: Vec<_> = config.exclude.iter().map(stretch).collect::<Result<_, Error>>()?;

        let gone: Vec<usize> = (0..nodes.len()).filter(|&node| nodes[node].is_left_out).collect();
        let mut records = whole.records.clone();
        let mut findings = Vec::new();
        // Makes a cut, and counts the records that it takes and that there were.
        let mut make = |key: &str, cut: Cut| {
            let (before, noun) = records.count();
            records = records.without(cut, timebase.origin);
            match records.count().0 {
                0 => Err(Error::Unusable(format!("`{key}` leaves none of the log's {noun}s."))),
                after => Ok((before - after, before, noun)),
            }
        };
        if !gone.is_empty() {
            let (taken, total, noun) = make("without", Cut { nodes: &gone, ..Cut::default() })?;
            let labels: Vec<&str> = gone.iter().map(|&node| nodes[node].label.as_str()).collect();
            let text = format!(
                "Leaving out {} takes {} of the {}.",
                format::list(&labels, NAMED),
                format::count(taken),
                format::counted(total, noun)
            );
            findings.push(Finding::note("nodes_left_out", text));
        }
        if !stretches.is_empty() {
            let cut = Cut { stretches: &stretches, ..Cut::default() };
            let (taken, total, noun) = make("exclude", cut)?;
            // Sensors lose samples of their common grid, which only their lab can count.
            let is_counted = !matches!(whole.records, Records::Sensors(_));
            findings.extend(is_counted.then(|| times_left_out(taken, total, noun)));
        }

        let kept = if gone.is_empty() && stretches.is_empty() {
            Rc::clone(&whole)
        } else {
            let of_reading =
                whole.findings.iter().filter(|it| !records.outlives(it, &whole.records));
            let findings = of_reading.chain(&findings).cloned().collect();
            Rc::new(Log { records, findings, ..Log::clone(&whole) })
        };
        Ok(Self { whole, kept, nodes, findings, timebase, stretches })
    }
}

/// The note that `exclude` takes this many of all the records, each of which is called a `noun`.
pub(in crate::lab) fn times_left_out(taken: usize, total: usize, noun: &str) -> Finding {
    let [taken, total] = [format::count(taken), format::counted(total, noun)];
    Finding::note("times_left_out", format!("The excluded stretches take {taken} of the {total}."))
}

/// An id wins over another node's label, so a label serves only where it is nobody's id.
fn nodes(ids: &[&str], without: &[String]) -> Result<Vec<Node>, Error> {
    let taken: HashSet<&str> = ids.iter().copied().collect();
    let node = |(&id, label): (&&str, &str)| {
        let is_taken = label != id && taken.contains(label);
        let item = list_item(if is_taken { id } else { label });
        Node { id: id.into(), label: label.into(), item, is_left_out: false }
    };
    let mut nodes: Vec<Node> = ids.iter().zip(shortened(ids)).map(node).collect();
    for name in without {
        let by_id = nodes.iter().position(|node| list_item(&node.id) == *name);
        let Some(place) = by_id.or_else(|| nodes.iter().position(|node| node.item == *name)) else {
            let labels: Vec<&str> = nodes.iter().map(|node| node.label.as_str()).collect();
            let labels = format::list(&labels, 2 * NAMED);
            return Err(Error::Usage(format!("`without` names {name}, but the log has {labels}.")));
        };
        nodes[place].item.clone_from(name);
        nodes[place].is_left_out = true;
    }
    Ok(nodes)
}
