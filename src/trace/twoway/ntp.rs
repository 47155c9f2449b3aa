//! The `rawstats` and `peerstats` files of ntpd and NTPsec.

use super::MOST;
use super::collector::{self, Collector};
use crate::trace::counter::nearest;
use crate::trace::{
    Column, Confidence, Decimal, Format, Import, ImportError, Kind, Role, Row, Sample, Skip, Table,
};

const DAY: Role = Role::new("mjd", "Modified Julian day", Kind::Number, &[]);
const SECOND: Role = Role::new("second", "Second of the day", Kind::Number, &[]);
const SERVER: Role = Role::new("server", "Server", Kind::Text, &[]);

pub const RAWSTATS: Format = Format {
    id: "rawstats",
    label: "ntpd or NTPsec rawstats",
    roles: &[
        DAY,
        SERVER,
        Role::new("t1", "T1, request sent", Kind::Number, &[]),
        Role::new("t2", "T2, request received", Kind::Number, &[]),
        Role::new("t3", "T3, reply sent", Kind::Number, &[]),
        Role::new("t4", "T4, reply received", Kind::Number, &[]),
    ],
    columns: &["mjd", "second", "server", "client", "t1", "t2", "t3", "t4"],
    recognise: Some(|sample| recognise(sample, is_rawstats)),
    ..Format::TABLE
};

pub const PEERSTATS: Format = Format {
    id: "peerstats",
    label: "ntpd or NTPsec peerstats",
    roles: &[
        DAY,
        SECOND,
        SERVER,
        Role::new("offset", "Offset (s)", Kind::Number, &[]),
        Role::new("delay", "Round trip (s)", Kind::Number, &[]),
    ],
    columns: &["mjd", "second", "server", "status", "offset", "delay", "dispersion", "jitter"],
    recognise: Some(|sample| recognise(sample, is_peerstats)),
    ..Format::TABLE
};

/// The modified Julian day of NTP's epoch, 1 January 1900, and the days from 1970 to 2130.
const EPOCH_DAY: i128 = 15_020;
const PLAUSIBLE_DAYS: std::ops::Range<u32> = 40_587..100_000;

/// NTP's seconds wrap after this many, first in 2036.
const ERA: Decimal = Decimal::whole(1 << 32);

/// The columns that later versions add to `rawstats`, counted from 0.
const MODE: usize = 10;
const STRATUM: usize = 11;
const REFERENCE: usize = 16;
const NTPSEC_FLAGS: usize = 19;

const SERVER_MODE: &str = "4";

/// What a server answers, in place of the time, to a client that it wants gone (RFC 5905).
const KISS_CODES: [&str; 3] = ["RATE", "DENY", "RSTR"];

fn recognise(sample: &Sample, rest: fn(&[String]) -> bool) -> Confidence {
    let is_row = |cells: &[String]| {
        let [day, second, ..] = cells else { return false };
        day.parse().is_ok_and(|day| PLAUSIBLE_DAYS.contains(&day))
            && second.parse().is_ok_and(|second: f64| (0.0..=86_401.0).contains(&second))
            && cells.len() >= 8
            && rest(cells)
    };
    if sample.share(is_row) > MOST { Confidence::Sure } else { Confidence::No }
}

fn is_rawstats(cells: &[String]) -> bool {
    let is_stamp = |cell: &String| cell.contains('.') && Decimal::parse(cell).is_some();
    cells[2].parse::<f64>().is_err() && cells[4..8].iter().all(is_stamp) && !is_peerstats(cells)
}

fn is_peerstats(cells: &[String]) -> bool {
    let is_status = cells[3].len() <= 4 && u16::from_str_radix(&cells[3], 16).is_ok();
    cells.len() == 8 && is_status && cells[2].parse::<f64>().is_err()
}

/// The start of a row's day, from NTP's epoch.
fn midnight(row: &Row, day: Column) -> Result<Decimal, Skip> {
    Ok(Decimal((i128::from(row.integer(day)?) - EPOCH_DAY) * 86_400 * Decimal::ONE.0))
}

pub fn read_rawstats(
    import: &mut Import,
    table: &Table,
    collector: &mut Collector,
) -> Result<(), ImportError> {
    let (day, server) = (table.require("mjd")?, table.require("server")?);
    let stamps = super::stamps::columns(table)?;
    import.read(table, |row| {
        screen(row)?;
        let (midnight, readings) = (midnight(row, day)?, super::stamps::readings(row, stamps)?);
        if readings.contains(&Decimal(0)) {
            return Err(Skip::new("a stamp of zero, which NTP uses for unknown"));
        }
        let nanos = readings.map(|reading| nearest(reading, midnight, ERA).0);
        collector.add(row.id(server)?, collector::exchange(nanos)?, row.origin());
        Ok(())
    })
}

/// Passes only the replies that the daemon itself would take the time from.
fn screen(row: &Row) -> Result<(), Skip> {
    let is_flagged = row.cell(NTPSEC_FLAGS).bytes().any(|digit| digit != b'0');
    let is_kiss = KISS_CODES.contains(&row.cell(REFERENCE).trim_matches('.'));
    if row.width() > MODE && row.cell(MODE) != SERVER_MODE {
        Err(Skip::new("not a server's reply (mode 4)"))
    } else if row.width() == NTPSEC_FLAGS + 1 && is_flagged {
        Err(Skip::new("NTPsec rejected the packet"))
    } else if is_kiss && ["0", "16"].contains(&row.cell(STRATUM)) {
        Err(Skip::new("a kiss-o'-death packet"))
    } else {
        Ok(())
    }
}

pub fn read_peerstats(
    import: &mut Import,
    table: &Table,
    collector: &mut Collector,
) -> Result<(), ImportError> {
    let (day, second, server) =
        (table.require("mjd")?, table.require("second")?, table.require("server")?);
    let (offset, delay) = (table.require("offset")?, table.require("delay")?);
    import.warn(
        "peerstats holds only the exchanges that the daemon's filter picked, some of them several \
         times, so delays look milder and intervals narrower than they are. Open rawstats for \
         every exchange.",
    );
    import.read(table, |row| {
        let time = midnight(row, day)? + row.decimal(second)?;
        let exchange =
            collector::rebuilt(time.0, row.decimal(offset)?.0, row.decimal(delay)?.0 / 2)?;
        collector.add(row.id(server)?, exchange, row.origin());
        Ok(())
    })
}
