//! One message falls through the slots of those that listen for it, each placed by its own clock.

use super::key::{self, Glyph};
use super::ledger::{Entry, Ledger, roughly, round, signed};
use super::sketch::{Sketch, rounded_outline};
use super::{ease, id};
use crate::draw::geometry::{Rect, lerp};
use crate::draw::text::Anchor;
use crate::draw::theme::Ink;
use crate::format;
use crate::numeric::order::Order;
use crate::scene::stage::{Listener, Reception, Tdma};
use crate::scene::{Colour, NodeInfo, Stroke};

const SIGNS: [&str; 2] = ["early", "late"];
/// The view reaches this many slots either way from the middle of the message.
const VIEW: f64 = 1.0;
/// The least and the greatest depth of a row, in the sketch's units.
const ROW: [f64; 2] = [24.0, 62.0];

/// Where times land in the picture. Zero is the middle of the message.
struct Timeline<'w> {
    world: &'w Tdma,
    /// The whole of the picture, and the part of its width that holds slots.
    area: Rect,
    track: [f64; 2],
}

impl Timeline<'_> {
    fn slot(&self) -> f64 {
        self.world.message + 2.0 * self.world.guard
    }

    /// The part of a stretch of ticks that is in view.
    fn stretch(&self, row: Rect, middle: f64, length: f64) -> Option<Rect> {
        let share = |ticks: f64| (0.5 + ticks / (2.0 * VIEW * self.slot())).clamp(0.0, 1.0);
        let x = |ticks: f64| lerp(self.track[0], self.track[1], share(ticks));
        let [left, right] = [middle - length / 2.0, middle + length / 2.0].map(x);
        (left < right).then_some(Rect { left, right, ..row })
    }
}

fn guard_ink(sketch: &Sketch) -> Ink {
    sketch.theme.paper.mixed(sketch.theme.star, if sketch.theme.dark { 0.5 } else { 0.6 })
}

pub fn draw(sketch: &mut Sketch, area: Rect, world: &Tdma) {
    let (unit, theme) = (sketch.unit, sketch.theme);
    let entries = [
        (Glyph::Patch(guard_ink(sketch)), &*format!("guard time: {}", round(world.guard, "ticks"))),
        (Glyph::None, "time →"),
        (Glyph::Patch(sketch.tint(Colour::Muted, 0.3)), "other slots"),
    ];
    let area = key::draw(sketch, area, &entries);
    let heading = 22.0 * unit;
    let fitting = ((area.height() - heading) / (ROW[0] * unit)) as usize;
    let listeners = chosen(world, fitting.saturating_sub(1).max(1));
    let rows = listeners.len() as f64 + 1.0;
    let depth = ((area.height() - heading) / rows).min(ROW[1] * unit);
    let area = Rect::around(area.centre(), area.width(), heading + rows * depth);
    let row = |n: usize| {
        let middle = area.top + heading + (n as f64 + 0.5) * depth;
        Rect::around([area.centre()[0], middle], area.width(), 0.72 * depth)
    };
    let track = [area.left + 30.0 * unit, area.right - (0.3 * area.width()).min(104.0 * unit)];
    let timeline = Timeline { world, area, track };
    let Some(beam) = timeline.stretch(Rect { top: row(0).bottom, ..area }, 0.0, world.message)
    else {
        return;
    };

    let mut title = format!("Who hears node {}?", id(sketch.nodes, world.sender));
    if listeners.len() < world.listeners.len() {
        title += &format!(" ({} of {} shown)", listeners.len(), world.listeners.len());
    }
    let y = area.top + 0.4 * heading;
    sketch.write_bold(
        &title,
        track[1] - area.left,
        [area.left + 3.0, y],
        Anchor::Start,
        theme.text,
    );
    let ink = if world.missed > 0 { sketch.ink(Colour::Bad) } else { theme.quiet };
    let tally = format!("{} missed so far", format::count(world.missed));
    sketch.write(&tally, area.right - track[1] - 6.0, [area.right, y], Anchor::End, ink);

    draw_slots(sketch, &timeline, row(0), world.sender, 0.0);
    sketch.target(row(0), 0);
    for (n, &(entry, listener)) in listeners.iter().enumerate() {
        draw_slots(sketch, &timeline, row(n + 1), listener.node, listener.late);
        sketch.target(row(n + 1), entry + 1);
    }
    let accent = sketch.ink(Colour::Accent);
    sketch.rect(beam, accent.faded(0.07));
    for x in [beam.left, beam.right] {
        sketch.stroke(&[[x, beam.top], [x, beam.bottom]], Stroke::Dashed, unit, accent);
    }
    draw_message(sketch, Rect { left: beam.left, right: beam.right, ..row(0) }, "message", accent);
    draw_status(sketch, &timeline, row(0), "sends", accent);
    for (n, (_, listener)) in listeners.into_iter().enumerate() {
        draw_reception(
            sketch,
            &timeline,
            Rect { left: beam.left, right: beam.right, ..row(n + 1) },
            listener,
        );
    }
}

/// As many listeners as fit, with their indices. Those that miss the message are never left out
/// for one that hears it.
fn chosen(world: &Tdma, most: usize) -> Vec<(usize, &Listener)> {
    let mut listeners: Vec<_> = world.listeners.iter().enumerate().collect();
    listeners.order_by_key(|(_, listener)| listener.reception != Reception::Missed);
    listeners.truncate(most);
    listeners.order_by_key(|&(index, _)| index);
    listeners
}

/// A node's timetable, with the sender's slot picked out. Where it has no slots it sleeps.
fn draw_slots(sketch: &mut Sketch, timeline: &Timeline, row: Rect, node: usize, late: f64) {
    let (Timeline { world, track, .. }, slot) = (timeline, timeline.slot());
    let (unit, theme, y) = (sketch.unit, sketch.theme, row.centre()[1]);
    if sketch.lit.contains(&node) {
        sketch.rounded(row.grown(3.0), 6.0 * unit, theme.grid);
    }
    sketch.stroke(&[[track[0] + 3.0, y], [track[1] - 3.0, y]], Stroke::Dotted, unit, theme.axis);
    for owner in 0..world.slots {
        let middle = late + (owner as f64 - world.sender as f64) * slot;
        let Some(place) = timeline.stretch(row, middle, slot) else { continue };
        if owner != world.sender {
            let (place, ink) = (
                place.inset(1.0, 0.12 * row.height(), 1.0, 0.12 * row.height()),
                sketch.tint(Colour::Muted, 0.22),
            );
            sketch.rounded(place, 3.0 * unit, ink);
            let name = format!("{}'s turn", id(sketch.nodes, owner));
            if sketch.width(&name, sketch.font()) + 8.0 < place.width() {
                sketch.write(&name, place.width(), place.centre(), Anchor::Middle, theme.quiet);
            }
            continue;
        }
        let ink = guard_ink(sketch);
        sketch.rounded(place, 3.0 * unit, ink);
        if let Some(body) = timeline.stretch(row, middle, world.message) {
            sketch.rect(body, theme.paper);
        }
        for side in [-0.5, 0.5].into_iter().filter(|_| node == world.sender) {
            let guard = timeline.stretch(row, side * (world.message + world.guard), world.guard);
            if let Some(guard) =
                guard.filter(|it| it.width() >= 0.85 * sketch.width("guard", sketch.font()))
            {
                sketch.write(
                    "guard",
                    guard.width() - 3.0,
                    guard.centre(),
                    Anchor::Middle,
                    theme.text,
                );
            }
        }
        sketch.stroke(&rounded_outline(place, 3.0 * unit), Stroke::Solid, 1.4 * unit, theme.text);
    }
    let waking = late - (world.sender as f64 + 0.5) * slot;
    let (sleeping, long) = (waking + world.slots as f64 * slot, 2.0 * (late.abs() + slot));
    for middle in [waking - long / 2.0, sleeping + long / 2.0] {
        let has_room = |it: &Rect| it.width() > 1.5 * sketch.width("asleep", sketch.font());
        if let Some(place) = timeline.stretch(row, middle, long).filter(has_room) {
            let at = [place.left + 4.0, y - 0.7 * sketch.font().size];
            sketch.write("asleep", place.width(), at, Anchor::Start, theme.quiet);
        }
    }
    sketch.badge(node, [timeline.area.left + 13.0 * unit, y], 11.0 * unit);
}

fn draw_message(sketch: &mut Sketch, place: Rect, text: &str, ink: Ink) {
    let depth = (0.62 * place.height()).max(1.2 * sketch.font().size);
    sketch.rounded(Rect::around(place.centre(), place.width(), depth), 2.0, ink);
    sketch.write_bold(text, place.width() - 4.0, place.centre(), Anchor::Middle, ink.lettering());
}

fn verdict(reception: Reception) -> (&'static str, Colour) {
    match reception {
        Reception::Awaited => ("listens", Colour::Muted),
        Reception::Heard => ("heard", Colour::Good),
        Reception::Missed => ("missed", Colour::Bad),
        Reception::Lost => ("lost to noise", Colour::Muted),
    }
}

fn draw_reception(sketch: &mut Sketch, timeline: &Timeline, place: Rect, listener: &Listener) {
    let (word, colour) = verdict(listener.reception);
    let lateness = match listener.late.abs() {
        ..0.05 => "in step".into(),
        ticks @ ..1.0 => {
            format!("{} ticks {}", format::fixed(ticks, 1), SIGNS[usize::from(listener.late > 0.0)])
        }
        _ => signed(listener.late, "ticks", SIGNS),
    };
    let ink = sketch.ink(colour);
    if listener.reception == Reception::Awaited {
        let ink = sketch.theme.quiet;
        sketch.write(word, place.width(), place.centre(), Anchor::Middle, ink);
    } else {
        draw_message(sketch, place, word, ink);
    }
    let ink = if listener.reception == Reception::Missed { ink } else { sketch.theme.text };
    draw_status(sketch, timeline, place, &lateness, ink);
}

fn draw_status(sketch: &mut Sketch, timeline: &Timeline, row: Rect, text: &str, ink: Ink) {
    let left = timeline.track[1] + 8.0;
    sketch.write(text, timeline.area.right - left, [left, row.centre()[1]], Anchor::Start, ink);
}

pub fn blend(from: &Tdma, to: &mut Tdma, share: f64) {
    for listener in to.listeners.iter_mut().filter(|_| from.sender == to.sender) {
        let earlier = from.listeners.iter().find(|earlier| earlier.node == listener.node);
        ease(&mut listener.late, earlier.map_or(f64::NAN, |earlier| earlier.late), share);
    }
}

pub fn ledger(world: &Tdma, nodes: &[NodeInfo]) -> Ledger {
    let sender = id(nodes, world.sender);
    let entry = |it: &Listener| {
        Entry::of_node(it.node, id(nodes, it.node), &[it.late], verdict(it.reception).0)
    };
    let mut entries = vec![Entry::of_node(world.sender, sender, &[0.0], "sends")];
    entries.extend(world.listeners.iter().map(entry));
    let missing = world.listeners.iter().filter(|it| it.reception == Reception::Missed);
    let missing: Vec<&str> = missing.map(|it| id(nodes, it.node)).collect();
    let furthest = world.listeners.iter().map(|it| it.late.abs()).fold(0.0, f64::max);
    let summary = format!(
        "Node {sender}'s message and the slots of {}, which are up to {} out of step with a guard \
         time of {}. It is missed by {}.",
        format::counted(world.listeners.len(), "listener"),
        roughly(furthest, "ticks"),
        round(world.guard, "ticks"),
        if missing.is_empty() { "none".into() } else { format::nodes(&missing) },
    );
    Ledger { summary, columns: vec![("Late by", "ticks".into())], entries }
}
