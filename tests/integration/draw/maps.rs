//! Matrices and graphs.

use motewise::draw::{self, Bitmap, Op, Rect};
use motewise::scene::*;

use super::{Drawn, figures};
use crate::support::assert_near;

fn cells(drawn: &Drawn) -> (&Bitmap, Rect) {
    let image = drawn.picture.ops.iter().find_map(|op| match op {
        Op::Image(bitmap, place) => Some((bitmap, *place)),
        _ => None,
    });
    image.unwrap()
}

#[test]
fn zero_is_middle_grey_whatever_the_range() {
    let greys = |matrix: Matrix| -> Vec<u8> {
        cells(&Drawn::new(matrix)).0.pixels[..3].iter().map(|pixel| pixel[0]).collect()
    };
    // The first row holds 4, −1 and 0 millionths.
    assert_eq!(greys(figures::matrix(4)), [255, 95, 128]);
    assert_eq!(greys(Matrix { range: Some([-1e-6, 8e-6]), ..figures::matrix(4) }), [192, 111, 128]);
    assert_eq!(greys(Matrix { cells: vec![0.0; 16], ..figures::matrix(4) }), [128; 3]);
}

#[test]
fn a_lone_entry_survives_in_a_matrix_with_more_cells_than_pixels() {
    let mut matrix = Matrix { cells: vec![0.0; 600 * 600], ..figures::matrix(600) };
    matrix.cells[301 * 600 + 17] = -1.0;
    let drawn = Drawn::new(matrix);
    let (bitmap, place) = cells(&drawn);
    assert_eq!([bitmap.width as f64, bitmap.height as f64], [place.width(), place.height()]);
    assert_eq!(bitmap.pixels.iter().filter(|pixel| pixel[0] == 0).count(), 1);
}

#[test]
fn a_cell_gives_its_value_and_both_its_nodes() {
    let drawn = Drawn::new(figures::matrix(10));
    // The label of a row is written before that of its column.
    let hit = drawn.hit([drawn.places("8")[1][0], drawn.places("7")[0][1]]);
    assert_eq!((hit.title.as_str(), hit.nodes), ("node 7 × node 8", vec![6, 7]));
    assert_eq!(hit.lines, ["covariance: −1.00×10⁻⁶\u{a0}s²"]);
}

#[test]
fn a_lit_node_is_labelled_in_a_matrix_that_skips_labels() {
    assert_eq!(Drawn::new(figures::matrix(200)).places("78").len(), 0);
    assert_eq!(Drawn::lit(figures::matrix(200), &[77]).places("78").len(), 2);
}

#[test]
fn a_graph_is_not_distorted_and_has_y_upwards() {
    let drawn = Drawn::new(figures::graph(3));
    let [origin, right, above] = ["1", "2", "4"].map(|id| drawn.places(id)[0]);
    assert_near(right[0] - origin[0], origin[1] - above[1], 1e-9);
    assert!(right[0] > origin[0] + 50.0);
}

#[test]
fn nodes_and_links_are_found_by_pointer_and_by_keyboard() {
    let drawn = Drawn::new(figures::graph(3));
    let [first, second] = ["1", "2"].map(|id| drawn.places(id)[0]);
    let node = drawn.hit(first);
    assert_eq!((node.title.as_str(), node.nodes), ("Node 1, reference", vec![0]));

    let beside_link = [(first[0] + second[0]) / 2.0, first[1] - 9.0];
    assert_eq!(drawn.probe(None).at(beside_link), None);
    let link = drawn.probe(Some(Pick::Link)).at(beside_link).unwrap();
    assert_eq!((link.title.as_str(), link.nodes), ("Link 1 → 2", vec![0, 1]));

    assert_eq!(drawn.probe(Some(Pick::Node)).stop(-1).unwrap().nodes, [8]);
    assert_eq!(drawn.probe(Some(Pick::Link)).stop(2).unwrap().nodes, [3, 4]);
}

#[test]
fn moving_nodes_glide() {
    let mut moved = figures::graph(2);
    moved.vertices[0].at = [1.0, 0.5];
    let Some(Figure::Graph(graph)) = draw::blend(&figures::graph(2).into(), &moved.into(), 0.5)
    else {
        panic!("the same nodes blend")
    };
    assert_eq!(graph.vertices[0].at, [0.5, 0.25]);
    assert_eq!(draw::blend(&figures::graph(2).into(), &figures::graph(3).into(), 0.5), None);
}

#[test]
fn a_pinned_matrix_is_shaded_on_the_live_one_s_scale() {
    let live = Figure::from(figures::matrix(2));
    let pinned = Figure::from(Matrix { cells: vec![8e-6, 4e-6, 4e-6, 8e-6], ..figures::matrix(2) });
    let subject = draw::Subject { pinned: Some((&pinned, &[])), ..draw::Subject::from(&live) };
    let ops = draw::picture(subject, super::easel(&[], &[])).ops;
    let first_rows = ops.iter().filter_map(|op| match op {
        Op::Image(bitmap, _) if bitmap.width == 2 => {
            Some([bitmap.pixels[0][0], bitmap.pixels[1][0]])
        }
        _ => None,
    });
    assert_eq!(first_rows.collect::<Vec<_>>(), [[255, 192], [192, 111]]);
}

#[test]
fn a_haze_of_links_is_sampled_but_a_lit_node_shows_all_of_its_own() {
    let edges = (0..400).flat_map(|a| (0..a).map(move |b| Edge::new(a, b, Colour::Muted)));
    let drawn = Drawn::lit(Graph { edges: edges.collect(), ..figures::graph(20) }, &[7]);
    let batches = drawn.picture.ops.iter().filter_map(|op| match op {
        Op::Lines(paths, _, ink) if ink.alpha < 1.0 => Some(paths.iter().count()),
        _ => None,
    });
    let [haze, lit] = batches.collect::<Vec<_>>()[..] else { panic!("two batches") };
    assert!((200..4_000).contains(&haze), "{haze}");
    assert_eq!(lit, 399);
}
