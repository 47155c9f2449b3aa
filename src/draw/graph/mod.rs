//! Networks: the washes of groups, then edges, then discs with their ids.

mod edges;
mod map;
mod probe;

pub use map::{Map, bounds};
pub use probe::{describe, nearest, stops};

use super::geometry::{Paths, Point, Rect};
use super::legend::{Legend, Swatch};
use super::picture::{Batches, Pen, Taken};
use super::text::{Anchor, Font};
use super::theme::Ink;
use crate::scene::{Colour, Graph, Shape, Vertex};

/// Up to this many vertices, an id that does not fit in its disc is written beside it.
const MOST_LABELS: usize = 60;
/// Beyond this many vertices their own colours are only confetti, and they wear their groups'.
const MOST_COLOURS: usize = 100;
/// The smallest type that can be read inside a disc.
const SMALLEST_TYPE: f64 = 7.5;

/// Draws `graph`. `earlier` is the graph that is turning into it, and how far that has come.
pub fn draw(pen: &mut Pen, area: Rect, graph: &Graph, earlier: Option<(&Graph, f64)>) -> Map {
    let shape = bounds(graph);
    let area = legend(pen, graph).draw_beside(
        pen,
        area,
        area.height() * (shape.width() / shape.height()).clamp(0.5, 9.0),
    );
    let map = Map::new(graph, area);
    if graph.vertices.is_empty() {
        pen.placeholder("No nodes yet", area);
    }
    washes(pen, &map, graph, earlier.unwrap_or((graph, 1.0)));
    edges::draw(pen, &map, graph, area);
    discs(pen, &map, graph);
    ids(pen, &map, graph, area);
    map
}

fn legend(pen: &Pen, graph: &Graph) -> Legend {
    let mut legend = Legend::default();
    if graph.vertices.iter().any(|vertex| vertex.starred) {
        legend.add(pen, &graph.starred, Swatch::Star, pen.theme.star);
    }
    if graph.vertices.iter().any(|vertex| vertex.faded) {
        legend.add(pen, &graph.faded, Swatch::Symbol(Shape::Ring), pen.theme.axis);
    }
    for edge in &graph.edges {
        let line = Swatch::Line(edge.stroke, edge.width.into());
        let swatch = if edge.directed { Swatch::Arrow(edge.stroke) } else { line };
        legend.add(pen, &edge.name, swatch, pen.ink(edge.colour));
    }
    legend
}

fn placed<'a>(map: &'a Map, graph: &'a Graph) -> impl Iterator<Item = (&'a Vertex, Point)> {
    graph.vertices.iter().zip(&map.places).filter_map(|(vertex, at)| Some((vertex, (*at)?)))
}

/// A pool of colour under each group. When two groups join, a channel opens between their pools
/// and one colour flows into the other.
fn washes(pen: &mut Pen, map: &Map, graph: &Graph, (earlier, progress): (&Graph, f64)) {
    let (theme, reach) = (pen.theme, 1.45 * map.radius + 1.5);
    let before = |n: usize| earlier.vertices.get(n).and_then(|vertex| vertex.group);
    let tint = |n: usize| {
        let was = before(n).map_or(theme.paper, |group| theme.wash(group));
        Some(was.mixed(theme.wash(graph.vertices.get(n)?.group?), progress))
    };
    let mut channels: Batches<(Ink, bool), Paths> = Batches::new();
    let mut forest = Forest((0..graph.vertices.len()).collect());
    for edge in &graph.edges {
        let [a, b] = edge.ends;
        let (Some(from), Some(to), Some(ink)) = (map.place(a), map.place(b), tint(a)) else {
            continue;
        };
        // In a dense graph, a spanning forest shows the groups as well at a fraction of the cost.
        if graph.vertices[a].group == graph.vertices[b].group && (map.arrows || forest.join(a, b)) {
            channels.of((ink, before(a).is_none() || before(a) != before(b))).add(&[from, to]);
        }
    }
    for ((ink, new), paths) in channels.0 {
        pen.lines(paths, (0.9 * map.radius + 2.0) * if new { progress } else { 1.0 }, ink);
    }
    if graph.vertices.len() > MOST_COLOURS {
        return;
    }
    let mut pools: Batches<Ink, Vec<Point>> = Batches::new();
    for (ink, at) in (0..graph.vertices.len()).filter_map(|n| tint(n).zip(map.place(n))) {
        pools.of(ink).push(at);
    }
    pools.0.into_iter().for_each(|(ink, centres)| pen.discs(centres, reach, ink));
}

/// Which vertices are already connected: each names another of its tree, and a root itself.
struct Forest(Vec<usize>);

impl Forest {
    /// Connects two vertices, and says whether they were apart.
    fn join(&mut self, a: usize, b: usize) -> bool {
        let [a, b] = [a, b].map(|mut vertex| {
            while self.0[vertex] != vertex {
                self.0[vertex] = self.0[self.0[vertex]];
                vertex = self.0[vertex];
            }
            vertex
        });
        self.0[a] = b;
        a != b
    }
}

fn fill(pen: &Pen, graph: &Graph, vertex: &Vertex) -> Ink {
    if vertex.faded {
        pen.theme.paper
    } else if graph.vertices.len() <= MOST_COLOURS || pen.lit.contains(&vertex.node) {
        pen.ink(Colour::Node(vertex.node))
    } else {
        vertex.group.map_or(pen.theme.axis, |group| pen.ink(group))
    }
}

fn discs(pen: &mut Pen, map: &Map, graph: &Graph) {
    let (radius, theme, lit) = (map.radius, pen.theme, pen.lit);
    let those = |test: &dyn Fn(&Vertex) -> bool| -> Vec<Point> {
        placed(map, graph).filter(|(vertex, _)| test(vertex)).map(|(_, at)| at).collect()
    };
    let mut batches: Batches<Ink, Vec<Point>> = Batches::new();
    placed(map, graph).for_each(|(vertex, at)| batches.of(fill(pen, graph, vertex)).push(at));
    if radius >= 4.0 {
        pen.discs(those(&|_| true), radius + 1.0, theme.paper);
    }
    batches.0.into_iter().for_each(|(ink, centres)| pen.discs(centres, radius, ink));
    pen.rings(those(&|vertex| vertex.faded), radius - 0.5, 1.2, theme.axis);
    let weight = (0.25 * radius).clamp(1.0, 2.0);
    let halo = radius + 1.0 + weight / 2.0;
    pen.rings(those(&|vertex| vertex.active), halo, weight, pen.ink(Colour::Accent));
    pen.rings(those(&|vertex| lit.contains(&vertex.node)), halo + 0.5, 2.0, theme.text);
    let shoulder = if radius >= 5.0 { 0.92 * radius } else { 0.0 };
    for [x, y] in those(&|vertex| vertex.starred) {
        pen.star([x + shoulder, y - shoulder], (0.6 * radius).max(5.0));
    }
}

/// Ids inside the discs if all fit there, and otherwise beside them where there is room.
fn ids(pen: &mut Pen, map: &Map, graph: &Graph, area: Rect) {
    let (nodes, lit, radius) = (pen.nodes, pen.lit, map.radius);
    let named =
        || placed(map, graph).filter_map(|(it, at)| Some((it, at, &nodes.get(it.node)?.id)));
    let mut font = Font { size: (1.25 * radius).min(11.0), bold: false };
    if font.size >= SMALLEST_TYPE {
        font.size *= (1.7 * radius / pen.widest(&mut named().map(|(.., id)| id), font)).min(1.0);
    }
    let mut taken = Taken::default();
    if font.size >= SMALLEST_TYPE {
        for (vertex, at, id) in named() {
            let ink =
                if vertex.faded { pen.theme.quiet } else { fill(pen, graph, vertex).lettering() };
            if taken.claim(Rect::around(at, pen.width(id, font), 0.7 * font.size)) {
                pen.text(id, at, Anchor::Middle, font, ink);
            }
        }
        return;
    }
    let (font, few) = (Font { size: 9.5, bold: false }, graph.vertices.len() <= MOST_LABELS);
    for (_, at) in placed(map, graph).filter(|_| few) {
        taken.claim(Rect::around(at, 1.6 * radius, 1.6 * radius));
    }
    let first = named().filter(|(vertex, ..)| lit.contains(&vertex.node));
    for (vertex, [x, y], id) in first.chain(named().filter(|it| few && !lit.contains(&it.0.node))) {
        let id = pen.measure.shorten(id, font, 80.0);
        let width = pen.width(&id, font);
        let (across, down) = (radius + 3.0 + width / 2.0, radius + 2.0 + font.size / 2.0);
        let sides = [[x + across, y], [x - across, y], [x, y + down], [x, y - down]];
        let places = sides.into_iter().map(|at| Rect::around(at, width, font.size));
        let mut inside = places.filter(|&place| area.grown(3.0).clip_rect(place) == Some(place));
        let Some(place) = inside.find(|&place| taken.claim(place)) else { continue };
        if lit.contains(&vertex.node) {
            pen.rect(place.grown(1.0), pen.theme.paper.faded(0.85));
        }
        pen.text(&id, place.centre(), Anchor::Middle, font, pen.theme.text);
    }
}
