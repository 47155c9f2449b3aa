//! Small figures of every kind.

use motewise::scene::*;

pub fn nodes(count: usize) -> Vec<NodeInfo> {
    let node = |n| NodeInfo { id: format!("{}", n + 1), detail: format!("offset {n} ms") };
    (0..count).map(node).collect()
}

/// Two nodes' errors on axes of 0 to 10 events and ±4 ms, with one of every other mark.
pub fn chart() -> Chart {
    let mut chart = Chart::new(
        Axis::count("Event").range(0.0, 10.0),
        Axis::new("Error", "s").range(-4e-3, 4e-3),
    );
    let events = || (0..=10).map(f64::from);
    let band = events().map(|k| [k, -6e-3 / (k + 1.0), 6e-3 / (k + 1.0)]).collect();
    chart.add(Layer::new(Mark::Band(band), Colour::Node(0)).name("±σ"));
    chart.add(Layer::line(events().map(|k| [k, 3e-3 - k * 2e-4]).collect(), Colour::Node(0)));
    chart.add(Layer::line(events().map(|k| [k, -3e-3]).collect(), Colour::Node(1)).dashed());
    chart.add(Layer::new(Mark::Horizontal(0.0), Colour::Ink).dotted().name("truth"));
    chart.add(Layer::new(Mark::Vertical(9.0), Colour::Accent));
    let stretch = vec![[6.0, f64::NEG_INFINITY, 7.0, f64::INFINITY]];
    chart.add(Layer::new(Mark::Rects(stretch), Colour::Bad).opacity(0.15).name("outage"));
    chart.add(Layer::new(Mark::Arrows(vec![[1.0, -2e-3, 3.0, -1e-3]]), Colour::Good).name("step"));
    let outlier = Mark::Points(vec![[8.0, 3.5e-3]], Shape::Cross);
    let outlier = Layer::new(outlier, Colour::Bad).size(4.0).name("outlier");
    chart.add(outlier.tips(vec!["rejected".into()]).nodes(vec![[0, 1]]));
    let texts = vec![([8.0, 3.5e-3], "late".into())];
    chart.add(Layer::new(Mark::Labels { texts, nudge: [0.0, -10.0] }, Colour::Bad));
    chart
}

/// A covariance of `count` nodes, in s².
pub fn matrix(count: usize) -> Matrix {
    let ids: Vec<_> = nodes(count).into_iter().map(|node| node.id).collect();
    let side =
        || Side { dividers: vec![count / 2], ..Side::of_nodes("node", (0..count).collect(), &ids) };
    let cell = |n: usize| match (n / count).abs_diff(n % count) {
        0 => 4e-6,
        1 => -1e-6,
        _ => 0.0,
    };
    Matrix {
        rows: side(),
        columns: side(),
        cells: (0..count * count).map(cell).collect(),
        quantity: "covariance".into(),
        unit: "s²".into(),
        marked: vec![[0, 1]],
        ..Matrix::default()
    }
}

/// A grid of `side` × `side` nodes, each linked to the next in its row, which is its group.
pub fn graph(side: usize) -> Graph {
    let vertex = |node: usize| Vertex {
        node,
        at: [(node % side) as f64, (node / side) as f64],
        group: Some(Colour::Series(node / side)),
        starred: node == 0,
        faded: node == side * side - 1,
        active: node == 1,
    };
    let edge =
        |n| Edge { directed: true, name: "heard".into(), ..Edge::new(n, n + 1, Colour::Muted) };
    Graph {
        vertices: (0..side * side).map(vertex).collect(),
        edges: (0..side * side).filter(|n| (n + 1) % side != 0).map(edge).collect(),
        starred: "reference".into(),
        faded: "failed".into(),
        bounds: None,
    }
}

pub fn table(rows: usize) -> Table {
    let row = |n: usize| Row {
        colour: Some(Colour::Node(n)),
        selected: n == 1,
        flagged: if n == 2 { vec![1] } else { vec![] },
        ..Row::new(vec![format!("{}", n + 1), format!("−{n}.25"), "in step".into()])
    };
    Table::new(&["Node", "Skew (ppm)", "State"], (0..rows).map(row).collect())
}
