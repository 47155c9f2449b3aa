//! A network drawn as discs and links.

use serde::{Deserialize, Serialize};

use super::{Colour, Stroke};

/// Nodes at given places, scaled to fill the panel without distortion.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Graph {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    /// `[x0, y0, x1, y1]` to show, or `None` to fit the vertices. Set it where nodes move.
    pub bounds: Option<[f64; 4]>,
    /// What the legend calls a starred vertex ("accurate clock"), and a faded one ("failed").
    pub starred: String,
    pub faded: String,
}

/// A node, labelled with its id where there is room. It is drawn in its own colour, or among
/// hundreds in its group's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Vertex {
    pub node: usize,
    /// In any unit, with y upwards.
    pub at: [f64; 2],
    /// The colour of its group, washed in behind the group's vertices and the edges between them.
    pub group: Option<Colour>,
    /// A reference, an anchor or an accurate clock.
    pub starred: bool,
    /// Failed or left out.
    pub faded: bool,
    /// Taking part in this step.
    pub active: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    /// Indices into [`Graph::vertices`].
    pub ends: [usize; 2],
    pub colour: Colour,
    pub stroke: Stroke,
    /// In CSS pixels.
    pub width: f32,
    /// Whether it has a head at the second end.
    pub directed: bool,
    /// Its legend entry, shared by all edges with this name; empty for none.
    pub name: String,
}

impl Edge {
    pub fn new(from: usize, to: usize, colour: Colour) -> Self {
        let (stroke, name) = Default::default();
        Self { ends: [from, to], colour, stroke, width: 1.0, directed: false, name }
    }
}
