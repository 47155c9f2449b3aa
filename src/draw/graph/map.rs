//! Where a graph's vertices land, and how large they can be.

use crate::draw::geometry::{Point, Rect, distance, is_finite, stride};
use crate::scene::{Edge, Graph};

const RADII: [f64; 2] = [1.6, 11.0];
/// Beyond this many edges, arrowheads would only blot the picture.
const MOST_ARROWS: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    /// The centre of each vertex, unless it is out of view.
    pub places: Vec<Option<Point>>,
    pub radius: f64,
    /// Whether directed edges have heads.
    pub arrows: bool,
}

impl Map {
    pub fn new(graph: &Graph, area: Rect) -> Self {
        // Discs as large as the vertices' share of the area allows, which holds still as they move.
        let share = area.width().min(2.0 * area.height()) * area.height();
        let share = share / graph.vertices.len().max(1) as f64;
        let roomy = (0.2 * share.sqrt()).clamp(RADII[0], RADII[1]);
        let room = area.grown(-(1.5 * roomy + 2.0));
        let bounds = bounds(graph);
        let scale = (room.width() / bounds.width()).min(room.height() / bounds.height());
        let scale = if scale.is_finite() { scale } else { 0.0 };
        let ([x0, y0], [x, y]) = (bounds.centre(), room.centre());
        let place = |at: Point| [x + (at[0] - x0) * scale, y - (at[1] - y0) * scale];
        let places = graph.vertices.iter().map(|vertex| place(vertex.at));
        let places: Vec<_> = places.map(|at| area.contains(at).then_some(at)).collect();
        let radius = (0.46 * spacing(&places)).clamp(RADII[0], roomy);
        Self { places, radius, arrows: graph.edges.len() <= MOST_ARROWS }
    }

    pub fn place(&self, vertex: usize) -> Option<Point> {
        *self.places.get(vertex)?
    }

    /// The two ends of an edge. An arrow keeps to the right, clear of one that comes the other way.
    pub fn ends(&self, edge: &Edge) -> Option<[Point; 2]> {
        let (from, to) = (self.place(edge.ends[0])?, self.place(edge.ends[1])?);
        let aside = if edge.directed && self.arrows { 0.2 * self.radius } else { 0.0 };
        (from != to).then(|| [stride(from, to, 0.0, aside), stride(to, from, 0.0, -aside)])
    }
}

/// What is to be shown, in the graph's own unit.
pub fn bounds(graph: &Graph) -> Rect {
    if let Some([x0, y0, x1, y1]) = graph.bounds.filter(|bounds| is_finite(bounds)) {
        return Rect::spanning([x0, y0], [x1, y1]);
    }
    let points = graph.vertices.iter().map(|vertex| vertex.at).filter(|at| is_finite(at));
    Rect::enclosing(&points.collect::<Vec<_>>()).unwrap_or_default()
}

/// The distance to the nearest neighbour that a quarter of the vertices exceed. It is what limits
/// the discs of a ring or a line, and is not upset by a few vertices that happen to be close.
fn spacing(places: &[Option<Point>]) -> f64 {
    const SAMPLE: usize = 48;
    let all = || places.iter().flatten().copied();
    let nearest = |at: Point| {
        all().filter(|&other| other != at).map(|other| distance(at, other)).fold(f64::MAX, f64::min)
    };
    let mut gaps: Vec<f64> = all().step_by(places.len() / SAMPLE + 1).map(nearest).collect();
    gaps.sort_by(f64::total_cmp);
    gaps.get(gaps.len() * 3 / 4).copied().unwrap_or(f64::MAX)
}
