//! Results as tables for the page.

use std::collections::HashMap;

use serde::Serialize;

use crate::finding::for_page;
use crate::format::list_item;
use crate::lab::{Answer, Kind, RowChoice, Session, Value};
use crate::scene::{Row, Table};
use crate::{Error, Finding};

/// A table of nodes is cut short after this many; the downloads have them all.
const MAX_NODES: usize = 100;

/// The answer lists more, since its rows are where nodes are ticked in and out.
const MAX_ANSWER_ROWS: usize = 1_000;

/// Only this many nodes are put into words and sorted, which bounds the time for a huge network.
const MAX_SORTED: usize = 2_000;

#[derive(Serialize)]
pub struct Summary {
    answer: Option<AnswerView>,
    /// Those that do not bear on the answer.
    findings: Vec<Finding>,
    metrics: Grid,
    /// For each estimator that has nodes, its label and their table.
    nodes: Vec<(&'static str, Grid)>,
}

#[derive(Serialize)]
struct AnswerView {
    text: String,
    grid: Grid,
    /// One for each row of the grid, or none if its rows are not nodes.
    nodes: Vec<NodeView>,
    choice: Option<RowChoice>,
    legend: String,
    provenance: String,
    findings: Vec<Finding>,
}

#[derive(Serialize)]
struct NodeView {
    id: String,
    tick: Tick,
    /// The value that makes it the chosen node; `None` while it is left out.
    choice: Option<String>,
    is_chosen: bool,
}

/// The list setting that a node's tick box changes.
#[derive(Serialize)]
struct Tick {
    key: &'static str,
    item: String,
    /// Whether the list is of nodes to keep, and not of those to leave out.
    keeps: bool,
}

#[derive(Serialize)]
struct Grid {
    /// What the setting `sort` calls it.
    id: &'static str,
    columns: Vec<String>,
    numeric: Vec<bool>,
    rows: Vec<Vec<String>>,
    /// How many rows were left out.
    more: usize,
}

impl Summary {
    pub fn of(session: &mut Session) -> Result<Self, Error> {
        let results = session.results_to_show()?;
        let grid =
            |id, table, total| Grid::new(id, session.sorting().sorted(id, table), MAX_NODES, total);
        let with_nodes = results.estimators.iter().filter(|(_, each)| !each.nodes.is_empty());
        let nodes = with_nodes.map(|(name, each)| {
            let table = results.nodes_table(&each.nodes[..each.nodes.len().min(MAX_SORTED)]);
            (results.estimator_label(name), grid("nodes", table, each.nodes.len()))
        });
        let answer = results.answer.as_ref();
        let findings = results.findings.iter().cloned().map(Finding::for_page);
        let (own, findings) =
            findings.partition(|finding| answer.is_some_and(|it| it.is_concerned_by(finding)));
        Ok(Self {
            answer: answer.map(|answer| AnswerView::of(answer, own, session)),
            findings,
            metrics: grid("metrics", results.metrics_table(), 0),
            nodes: nodes.collect(),
        })
    }
}

impl AnswerView {
    fn of(answer: &Answer, findings: Vec<Finding>, session: &Session) -> Self {
        let choice = session.run().row_choice();
        let mut table = answer.table();
        let nodes = match node_rows(answer, &table, choice.as_ref(), session) {
            Some(rows) => {
                let nodes;
                (nodes, table.rows) = rows.into_iter().unzip();
                session.sorting().arranged(Answer::ID, &table, nodes)
            }
            None => Vec::new(),
        };
        session.sorting().sort(Answer::ID, &mut table);
        let total = table.rows.len();
        Self {
            text: for_page(&answer.text),
            grid: Grid::new(Answer::ID, table, MAX_ANSWER_ROWS, total),
            nodes: nodes.into_iter().take(MAX_ANSWER_ROWS).collect(),
            choice,
            legend: answer.legend(),
            provenance: answer.provenance(),
            findings,
        }
    }
}

/// A row for every node of the log, in its order, with no numbers for those that are left out.
/// `None` if the answer's rows are not nodes.
fn node_rows(
    answer: &Answer,
    table: &Table,
    choice: Option<&RowChoice>,
    session: &Session,
) -> Option<Vec<(NodeView, Row)>> {
    let ids = answer.rows.iter().map(|(id, _)| id.as_str());
    let mut rows: HashMap<&str, &Row> = ids.zip(&table.rows).collect();
    let setting = |key| session.route().setup.settings.iter().find(|(row, _)| row.key == key);
    let has_only = matches!(setting("only"), Some((_, Value::List(ids))) if !ids.is_empty());
    let takes_list = choice
        .and_then(|it| setting(it.key))
        .is_some_and(|(row, _)| matches!(row.kind, Kind::List));
    let mut listed = Vec::new();
    for node in &session.selection()?.nodes {
        let row = rows.remove(node.id.as_str());
        let tick = match has_only && row.is_none() && !node.is_left_out {
            true => Tick { key: "only", item: list_item(&node.id), keeps: true },
            false => Tick { key: "without", item: node.item.clone(), keeps: false },
        };
        let value = if takes_list { list_item(&node.id) } else { node.id.clone() };
        let view = NodeView {
            id: node.id.clone(),
            tick,
            choice: row.and(choice).map(|_| value),
            is_chosen: choice.is_some_and(|choice| choice.ids.contains(&node.id)),
        };
        let mut cells =
            row.map_or_else(|| vec![String::new(); table.columns.len()], |it| it.cells.clone());
        cells[0].clone_from(&node.label);
        listed.push((view, Row::new(cells)));
    }
    (rows.is_empty() && !table.rows.is_empty()).then_some(listed)
}

impl Grid {
    /// The first `limit` rows of a table that would have `total` if it were whole.
    fn new(id: &'static str, table: Table, limit: usize, total: usize) -> Self {
        let numeric = (0..table.columns.len()).map(|column| table.is_numeric(column)).collect();
        let rows: Vec<_> = table.rows.into_iter().take(limit).map(|row| row.cells).collect();
        Self { id, columns: table.columns, numeric, more: total.saturating_sub(rows.len()), rows }
    }
}
