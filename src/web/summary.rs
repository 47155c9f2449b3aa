//! Results as tables for the page.

use serde::Serialize;

use crate::lab::Results;
use crate::scene::Table;

/// A table of nodes is cut short after this many; the downloads have them all.
const MAX_NODES: usize = 100;

#[derive(Serialize)]
pub struct Summary {
    warnings: Vec<String>,
    metrics: Grid,
    /// For each estimator that has nodes, its name and their table.
    nodes: Vec<(&'static str, Grid)>,
}

#[derive(Serialize)]
struct Grid {
    columns: Vec<String>,
    rows: Vec<Vec<String>>,
    /// How many rows were left out.
    more: usize,
}

impl Summary {
    pub fn of(results: &Results) -> Self {
        let with_nodes = results.estimators.iter().filter(|(_, each)| !each.nodes.is_empty());
        let nodes = with_nodes.map(|(name, each)| {
            let (shown, rest) = each.nodes.split_at(each.nodes.len().min(MAX_NODES));
            (*name, Grid::new(Table::of_fields(shown), rest.len()))
        });
        Self {
            warnings: results.warnings.clone(),
            metrics: Grid::new(Table::of_metrics(results), 0),
            nodes: nodes.collect(),
        }
    }
}

impl Grid {
    fn new(table: Table, more: usize) -> Self {
        let rows = table.rows.into_iter().map(|row| row.cells).collect();
        Self { columns: table.columns, rows, more }
    }
}
