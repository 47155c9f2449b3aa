//! Scenes to pixels, on any plotters backend.

use crate::scene::{NodeInfo, Panel};

/// A panel as an SVG document of `size` CSS pixels, with its title, in the light theme.
pub fn svg(_panel: &Panel, _nodes: &[NodeInfo], _size: [u32; 2]) -> String {
    String::new()
}
