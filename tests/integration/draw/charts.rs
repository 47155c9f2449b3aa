use motewise::draw::{self, Ink, Op, Picture, Point, Subject, Theme};
use motewise::scene::*;

use super::{Drawn, easel, figures, texts};
use crate::support::assert_near;

/// Where a value of [`figures::chart`] lies, judged only by the labels on its axes.
fn place(drawn: &Drawn, [event, error]: Point) -> Point {
    let (six, eight) = (drawn.places("6")[0][0], drawn.places("8")[0][0]);
    let (low, high) = (drawn.places("−4")[0][1], drawn.places("−2")[0][1]);
    [six + (event - 6.0) / 2.0 * (eight - six), low + (error + 4e-3) / 2e-3 * (high - low)]
}

/// The points, width and ink of each batch of lines in this colour.
fn lines(picture: &Picture, colour: Colour) -> Vec<(Vec<Vec<Point>>, f64, Ink)> {
    let lines = picture.ops.iter().filter_map(|op| match op {
        Op::Lines(paths, width, ink) if ink.rgb == Theme::LIGHT.ink(colour).rgb => {
            Some((paths.iter().map(<[_]>::to_vec).collect(), *width, *ink))
        }
        _ => None,
    });
    lines.collect()
}

fn with_line(points: Vec<Point>) -> Chart {
    Chart { layers: vec![Layer::line(points, Colour::Series(2))], ..figures::chart() }
}

#[test]
fn a_line_runs_where_the_axes_say() {
    let drawn = Drawn::new(figures::chart());
    let line = &lines(&drawn.picture, Colour::Node(0))[0].0[0];
    for (event, point) in line.iter().enumerate() {
        let expected = place(&drawn, [event as f64, 3e-3 - event as f64 * 2e-4]);
        assert_near(point[0], expected[0], 1e-6);
        assert_near(point[1], expected[1], 1e-6);
    }
    assert_eq!(line.len(), 11);
    assert_eq!(drawn.places("Error (ms)").len(), 1);
}

#[test]
fn a_line_breaks_at_a_gap_and_leaves_the_plot_at_its_true_slope() {
    let points = vec![[0.0, 0.0], [1.0, 0.0], [2.0, f64::NAN], [4.0, 0.0], [8.0, 8e-3]];
    let drawn = Drawn::new(with_line(points));
    let paths = &lines(&drawn.picture, Colour::Series(2))[0].0;
    assert_eq!(paths.len(), 2);
    let exit = place(&drawn, [6.0, 4e-3]);
    assert_near(paths[1][1][0], exit[0], 0.6);
    assert_near(paths[1][1][1], exit[1], 0.6);
}

#[test]
fn the_pointer_reads_a_value_and_a_tip() {
    let drawn = Drawn::new(figures::chart());
    let on_line = drawn.hit(place(&drawn, [5.2, 2e-3]));
    assert_eq!((on_line.title.as_str(), on_line.nodes), ("Node 1", vec![0]));
    assert_eq!(on_line.lines, ["Event: 5", "Error: 2\u{a0}ms", "offset 0 ms"]);

    let on_cross = drawn.hit(place(&drawn, [8.0, 3.5e-3]));
    assert_eq!(on_cross.title, "Nodes 1 and 2: outlier");
    assert_eq!(on_cross.lines, ["rejected"]);
    assert_eq!(drawn.probe(None).at(place(&drawn, [4.0, 3.8e-3])), None);
}

#[test]
fn a_lit_node_stands_out_and_only_other_nodes_fade() {
    let (plain, lit) = (Drawn::new(figures::chart()), Drawn::lit(figures::chart(), &[1]));
    let last = |drawn: &Drawn, colour| lines(&drawn.picture, colour).pop().unwrap();
    assert!(last(&lit, Colour::Node(1)).1 > last(&plain, Colour::Node(1)).1);
    assert!(last(&lit, Colour::Node(0)).2.alpha < 0.3);
    assert_eq!(last(&lit, Colour::Ink), last(&plain, Colour::Ink));
    assert_eq!(Drawn::lit(figures::chart(), &[7]).picture, plain.picture);
}

#[test]
fn a_crowded_legend_counts_what_it_leaves_out() {
    let line = |n| Layer::dots(vec![[1.0, 0.0]], Colour::Series(n)).name(format!("series {n}"));
    let drawn = Drawn::new(Chart { layers: (0..50).map(line).collect(), ..figures::chart() });
    let top = drawn.places("4").iter().map(|at| at[1]).fold(f64::MAX, f64::min);
    let entries: Vec<_> =
        texts(&drawn.picture).into_iter().filter(|it| it.0.starts_with("series")).collect();
    assert!(entries.iter().all(|(_, at)| at[1] < top));
    assert_eq!(drawn.places(&format!("+{} more", 50 - entries.len())).len(), 1);
}

#[test]
fn a_map_has_the_same_scale_on_both_axes() {
    let mut chart = Chart::new(Axis::new("x", "m"), Axis::new("y", "m"));
    chart.add(Layer::line(vec![[0.0, 0.0], [3.0, 4.0]], Colour::Good));
    let drawn = Drawn::new(Chart { equal_aspect: true, ..chart });
    let line = &lines(&drawn.picture, Colour::Good)[0].0[0];
    assert_near((line[0][1] - line[1][1]) / (line[1][0] - line[0][0]), 4.0 / 3.0, 1e-9);
}

#[test]
fn an_empty_chart_says_what_it_waits_for() {
    let waiting = |chart| Drawn::new(Chart { placeholder: "Press play".into(), ..chart });
    assert_eq!(waiting(with_line(vec![[1.0, f64::NAN]])).places("Press play").len(), 1);
    assert_eq!(waiting(with_line(vec![[1.0, 0.0]])).places("Press play").len(), 0);
}

#[test]
fn a_step_grows_out_of_the_line_and_points_glide_on_their_scale() {
    let halfway = |from: Chart, to: Chart| match draw::blend(&from.into(), &to.into(), 0.5) {
        Some(Figure::Chart(mut chart)) => chart.layers.remove(0).mark,
        other => panic!("{other:?}"),
    };
    let (short, long) = (vec![[0.0, 0.0], [2.0, 0.0]], vec![[0.0, 0.0], [2.0, 0.0], [4.0, 2.0]]);
    let growing = halfway(with_line(short), with_line(long));
    assert_eq!(growing, Mark::Line(vec![[0.0, 0.0], [2.0, 0.0], [3.0, 1.0]]));

    let dot = |y| Chart {
        layers: vec![Layer::dots(vec![[1.0, y]], Colour::Ink)],
        ..Chart::new(Axis::default(), Axis::default().log().range(1.0, 100.0))
    };
    assert_eq!(halfway(dot(1.0), dot(100.0)), Mark::Points(vec![[1.0, 10.0]], Shape::Dot));
}

#[test]
fn a_pinned_run_lies_faintly_under_the_live_one_or_else_beside_it() {
    let live = Figure::from(with_line(vec![[0.0, 0.0], [9.0, 1e-3]]));
    let compared = |pinned: Chart| {
        let subject = Subject { pinned: Some((&pinned.into(), &[])), ..Subject::from(&live) };
        draw::picture(subject, easel(&[], &[]))
    };
    let pinned = with_line(vec![[0.0, 0.0], [9.0, 3e-3]]);
    let both = lines(&compared(pinned.clone()), Colour::Series(2));
    assert!(both[0].2.alpha < 0.5 && both[1].2.alpha == 1.0);
    assert!(both[0].0[0][1][1] < both[1].0[0][1][1]);

    let apart = compared(Chart { y: Axis::new("Skew", "ppm"), ..pinned });
    assert!(texts(&apart).iter().any(|(text, _)| *text == "Pinned"));
}

#[test]
fn only_the_part_that_changed_is_drawn_again() {
    let ending_at = |y| Drawn::new(with_line(vec![[4.0, 0.0], [6.0, y]]));
    let (old, new) = (ending_at(1e-3), ending_at(-2e-3));
    let damage = |new: &Drawn| draw::damage(&old.picture.ops, &new.picture.ops, &draw::Generous);
    assert_eq!(damage(&old), None);
    let expected = draw::Rect::spanning(place(&old, [4.0, 1e-3]), place(&old, [6.0, -2e-3]));
    let damage = damage(&new).unwrap();
    assert_eq!(damage.union(expected), damage);
    assert_eq!(damage.union(expected.grown(3.0)), expected.grown(3.0));
}
