//! The network, with the links that hold and the groups that they leave.

use super::Plan;
use super::lane::Lane;
use crate::lab::tdma::style;
use crate::scene::{Colour, Graph, Panel, Vertex};

pub fn panel(plan: &Plan, lane: &Lane, groups: &[Vec<usize>], followed: usize) -> Panel {
    let vertex = |(node, &at)| Vertex { node, at, active: node == followed, ..Vertex::default() };
    let mut vertices: Vec<Vertex> =
        plan.topology.positions.iter().enumerate().map(vertex).collect();
    for (index, group) in groups.iter().enumerate().filter(|(_, group)| group.len() > 1) {
        group.iter().for_each(|&node| vertices[node].group = Some(Colour::Series(index)));
    }

    let links = plan.topology.links.iter().copied();
    let (holding, broken): (Vec<_>, Vec<_>) =
        links.partition(|&(a, b)| lane.network.link_holds(a, b));
    let graph = Graph { vertices, edges: style::links(holding, broken), ..Graph::default() };
    let title = match groups.len() {
        1 => "The network: one group".into(),
        count => format!("The network: {count} groups"),
    };
    Panel::new("network", title, 4, graph).tool(style::follow_tool()).caption(
        "A link breaks while its two nodes are more than a guard time apart. They then hear \
         nothing of each other, so nothing pulls them back.",
    )
}
