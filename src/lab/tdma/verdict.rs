//! The results that every kind of run gives: whether sync was lost, where, and by how much.

use serde_json::json;

use crate::estimate::tdma::out_of_slot;
use crate::lab::{Estimate, fields};
use crate::observation::Nodes;
use crate::observation::tdma::Transmission;

/// The first message that a neighbour was out of its slot for.
#[derive(Clone, Debug)]
pub struct Breach {
    pub frame: i64,
    pub sender: usize,
    /// The neighbours that were in another slot.
    pub nodes: Vec<usize>,
}

impl Breach {
    pub fn of(frame: i64, transmission: &Transmission) -> Self {
        Self { frame, sender: transmission.sender(), nodes: out_of_slot(transmission).collect() }
    }
}

/// An estimate with the fields that all runs share, given each node's largest phase error.
pub fn estimate(breach: Option<&Breach>, max_errors: &[Option<f64>], nodes: &Nodes) -> Estimate {
    let metrics = json!({
        "lost_sync": breach.is_some(),
        "first_violation_frame": breach.map(|breach| breach.frame),
        "max_error_ticks": max_errors.iter().flatten().copied().reduce(f64::max),
    });
    let node = |(id, error)| fields(json!({ "id": id, "max_error_ticks": error }));
    let violation = breach.map(|breach| {
        let ids: Vec<&str> = breach.nodes.iter().map(|&node| nodes.id(node)).collect();
        json!({ "frame": breach.frame, "sender": nodes.id(breach.sender), "nodes": ids })
    });
    Estimate {
        metrics: fields(metrics),
        nodes: nodes.ids().iter().zip(max_errors).map(node).collect(),
        extra: fields(json!({ "first_violation": violation })),
    }
}
