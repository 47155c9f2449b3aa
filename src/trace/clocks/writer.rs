//! A simulated run as a table of common events.

use std::fmt::Write;

use super::ClockLog;
use crate::export::{Cell, Sheet};

const HEADER: [&str; 6] = ["event", "time", "node", "timestamp", "true_time", "rebooted"];

/// The events of `log`, below lines that keep the `settings` it was simulated with.
pub fn write(log: &ClockLog, settings: impl Iterator<Item = (&'static str, String)>) -> String {
    let mut text =
        format!("# Simulated by Motewise. Times are in seconds.\n# nodes={}\n", log.nodes.len());
    for (key, value) in settings {
        writeln!(text, "# {key}={value}").expect("writing to memory cannot fail");
    }
    let mut sheet = Sheet::new(&HEADER);
    for (index, event) in log.events.iter().enumerate() {
        let time = nanos(event.time);
        for reading in &event.readings {
            let stamp = time + nanos(reading.value);
            let fix = event.fix.filter(|fix| fix.node == reading.node);
            let true_time = fix.map(|fix| decimal(stamp - nanos(fix.offset)));
            sheet.row([
                (index + 1).into(),
                Cell::Text(&decimal(time)),
                log.nodes.id(reading.node).into(),
                Cell::Text(&decimal(stamp)),
                true_time.as_deref().map_or(Cell::Empty, Cell::Text),
                Cell::Integer(event.restarted.contains(&reading.node).into()),
            ]);
        }
    }
    text + &sheet.finish()
}

fn nanos(seconds: f64) -> i128 {
    (seconds * 1e9).round() as i128
}

/// Exact, where the sum of a time and an offset as doubles would not be.
fn decimal(nanos: i128) -> String {
    let (sign, size) = (if nanos < 0 { "-" } else { "" }, nanos.abs());
    format!("{sign}{}.{:09}", size / 1_000_000_000, size % 1_000_000_000)
}
