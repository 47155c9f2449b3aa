//! A table of formatted text.

use serde::{Deserialize, Serialize};

use super::{Colour, Offer};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    /// Headings, with units: "Skew (ppm)".
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub cells: Vec<String>,
    /// A swatch before the first cell. A node's colour also ties the row to that node.
    pub colour: Option<Colour>,
    /// Whether this is the chosen or the winning row.
    pub selected: bool,
    /// The cells to flag as wrong.
    pub flagged: Vec<usize>,
    /// What a click on the row does.
    pub offer: Option<Offer>,
}

impl Table {
    pub fn new(columns: &[&str], rows: Vec<Row>) -> Self {
        Self { columns: columns.iter().map(|&column| column.into()).collect(), rows }
    }

    /// Whether a column is set to the right, as numbers are. The first, which names the rows, is not.
    pub fn is_numeric(&self, column: usize) -> bool {
        let cells = self.rows.iter().filter_map(|row| row.cells.get(column));
        let words = cells.clone().filter(|cell| cell.starts_with(char::is_alphabetic)).count();
        column > 0 && 2 * words < cells.filter(|cell| !cell.is_empty()).count()
    }
}

impl Row {
    pub fn new(cells: Vec<String>) -> Self {
        Self { cells, ..Self::default() }
    }
}
