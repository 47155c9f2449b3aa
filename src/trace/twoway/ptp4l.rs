//! The output of linuxptp's `ptp4l`, as printed or through syslog or the journal.

use super::collector::{self, Collector, Groups, MAX_PEERS};
use crate::format::counted;
use crate::trace::{Decimal, Format, Import, ImportError, Kind, Origin, Role, Skip, Table};

pub const FORMAT: Format = Format {
    id: "ptp4l",
    label: "ptp4l output",
    roles: &[
        Role::new("uptime", "Uptime (s)", Kind::Number, &[]),
        Role::new("offset", "Master offset (ns)", Kind::Number, &[]),
        Role::new("delay", "Path delay (ns)", Kind::Number, &[]),
    ],
    columns: &["uptime", "offset", "delay", "state", "host", "tag"],
    extract: Some(extract),
    ..Format::TABLE
};

/// Places in [`FORMAT`]'s columns.
const STATE: usize = 3;
const SOURCE: [usize; 2] = [4, 5];

/// Stands for the servo's state on a line that sums up many measurements.
const SUMMARY: &str = "rms";

/// An uptime that falls by more than this has started again.
const REBOOT: Decimal = Decimal::whole(10);

#[derive(Clone, Copy)]
struct Measurement {
    uptime: Decimal,
    /// In nanoseconds; the offset is the slave's clock minus the master's.
    offset: i64,
    delay: i64,
}

/// Takes `ptp4l[12.345]: master offset -3 s2 freq +5 path delay 70`, and the same behind a logger's
/// `Jan  1 00:00:00 host ptp4l[99]: [12.345] [tag]`.
fn extract(line: &str) -> Option<Vec<&str>> {
    let measured = line.split_once("master offset");
    let (head, tail) = measured.or_else(|| line.split_once(" rms "))?;
    let (before, _) = head.split_once("ptp4l").filter(|_| !head.contains("phc2sys"))?;
    let is_uptime = |text: &str| text.contains('.') && Decimal::parse(text).is_some();
    let mut brackets = head.rsplit('[').filter_map(|part| part.split_once(']'));
    let (uptime, _) = brackets.find(|(inside, _)| is_uptime(inside.trim()))?;
    let tag = head.rsplit_once(uptime)?.1.trim_matches([' ', ':', '[', ']']);
    let host = before.split_whitespace().next_back().filter(|word| !word.contains(':'));

    let mut words = tail.split_whitespace();
    let offset = words.next().unwrap_or_default();
    let state = if measured.is_some() { words.next().unwrap_or_default() } else { SUMMARY };
    let delay = words.skip_while(|&word| word != "delay").nth(1).unwrap_or_default();
    Some(vec![uptime.trim(), offset, delay, state, host.unwrap_or_default(), tag])
}

pub fn read(
    import: &mut Import,
    table: &Table,
    collector: &mut Collector,
) -> Result<(), ImportError> {
    let (uptime, offset, delay) =
        (table.require("uptime")?, table.require("offset")?, table.require("delay")?);
    let (mut sources, mut unlocked) = (Groups::default(), 0);
    import.read(table, |row| {
        if row.cell(STATE) == SUMMARY {
            return Err(Skip::new(
                "a summary with no sign; set ptp4l's summary_interval to its logSyncInterval",
            ));
        }
        let (uptime, offset, delay) =
            (row.decimal(uptime)?, row.integer(offset)?, row.integer(delay)?);
        let source = SOURCE.map(|place| row.cell(place)).join(" ");
        sources.add(source.trim(), Measurement { uptime, offset, delay }, row.origin());
        unlocked += usize::from(["s0", "s1"].contains(&row.cell(STATE)));
        Ok(())
    })?;
    import.check_nodes(sources.ids.len(), MAX_PEERS)?;

    for (source, mut rows) in sources.ids.ids().iter().zip(sources.rows) {
        let peer = if sources.ids.len() == 1 || source.is_empty() { table.stem() } else { source };
        if bridge_reboots(&mut rows) {
            import.warn(format!(
                "{}: the uptime starts again. The runs were put end to end.",
                table.name
            ));
        }
        for (Measurement { uptime, offset, delay }, origin) in rows {
            match collector::rebuilt(uptime.0, -i128::from(offset), delay.into()) {
                Ok(exchange) => collector.add(peer, exchange, origin),
                Err(skip) => import.skip(origin, skip),
            }
        }
    }
    collector.filtered_delays = true;
    import.warn(
        "ptp4l logs a filtered path delay, so single delays cannot be recovered: the wedge, the \
         percentiles and the exponential MLE say little. A servo steers the clock, so offset and \
         skew are what it leaves over, and intervals are only a guide. Offsets here are master \
         minus slave, the opposite of ptp4l's.",
    );
    if unlocked > 0 {
        let (file, rows) = (&table.name, counted(unlocked, "row"));
        import.warn(format!("{file}: the servo had not locked (s0, s1) in {rows}. They are used."));
    }
    Ok(())
}

/// Puts the rows oldest first, and makes the uptime carry on across reboots. Says if there were any.
fn bridge_reboots(rows: &mut [(Measurement, Origin)]) -> bool {
    let falls = rows.windows(2).filter(|pair| pair[1].0.uptime < pair[0].0.uptime).count();
    if 2 * falls > rows.len() {
        rows.reverse();
    }
    let (mut shift, mut latest) = (Decimal(0), None);
    for (row, _) in rows {
        if let Some(latest) = latest.filter(|&latest| row.uptime + shift + REBOOT < latest) {
            shift = latest;
        }
        row.uptime = row.uptime + shift;
        latest = Some(row.uptime);
    }
    shift != Decimal(0)
}
