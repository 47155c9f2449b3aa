//! Damaged files are read or refused, and never panic.

use std::panic::{AssertUnwindSafe, catch_unwind};

use motewise::trace::{self, Mapping, Request};
use proptest::prelude::*;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::writing::{Grid, gzip, seeded, workbook_parts, zip_parts};
use super::{import, sources};
use crate::support::{File, file};

/// A header and a row of each kind of log. `#` stands for the row's number, and `@` for its node.
const SEEDS: [(&str, &str); 19] = [
    ("Title\ntime,node,temp (°C)\n", "2024-10-27 02:1#:00,n@,2#.5"),
    ("\"Date\";\"Time\";a;b\n;;degC;degC\n", "1#/03/2024;1:0# PM;1.00#,5;2#,25"),
    ("seq\tnode\tvalue\n", "25#\t@\t#"),
    ("", "2004-03-01 10:00:0#.5 # @ 20.5 40.1 99.0 2.6"),
    ("", "120000000#500 @ # 25,5 2,9 40,25 19,75 7 9"),
    ("", "20.# 21.# 19.@"),
    ("", "170000000#.25;m3-@;temp=2#.5 seq=#"),
    ("", r#"{"time": 170000000#.123456789, "node": "a@", "data": {"temp": [2#.5]}}"#),
    ("Site,Param,Duration,Date,Time,Value\n", "Park,O@,1 Hr,5/20/2023,#:00,3#"),
    ("node,x,y\n", "#,@.5,#"),
    ("time,i,j,difference,sigma\n", "#,@,3,0.0#,0.001"),
    ("# tick_hz=32768\nevent,node,timestamp\n", "#,@,429496729#"),
    ("", "121451648656# @ 1091# 43370# 0"),
    ("layout,tx,rx,measured_cm,true_cm\n", "1,@,#,6#,60"),
    ("t1,t2,t3,t4\n", "#.0,#.25,#.5,#.75"),
    ("", "52016 #.0 10.0.0.@ 10.0.0.9 319645440#.1 319645440#.2 319645440#.3 319645440#.4"),
    ("", "ptp4l[40#.5]: master offset 9# s2 freq +96 path delay 78@"),
    (
        "",
        "2026-01-18 20:07:0# 10.0.0.@ N 1 111 111 1111 0 0 0.00 -1.8e-05 3.9e-05 3e-07 0 0 7F7F0101 4B K K",
    ),
    ("frame,receiver,sender,phase_error\n", "#,@,3,-1"),
];

const SPLINTERS: [&str; 30] = [
    "\"",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\r",
    "=",
    ":",
    "#",
    "{",
    "[",
    "|",
    "-",
    ".",
    "é",
    "−",
    "\u{feff}",
    "NaN",
    "0",
    "1e308",
    "-1e308",
    "1e-320",
    "9223372036854775807",
    "-9223372036854775808",
    "99999999999999999999",
    "9999-12-31",
    "1970-01-01",
    "+25:99",
    " -> ",
];

const OPTIONS: [&str; 18] = [
    "lab=sensors",
    "lab=clocks",
    "lab=ranging",
    "lab=twoway",
    "lab=tdma",
    "separator=spaces",
    "header_line=0",
    "header_line=2",
    "decimal=comma",
    "date_order=ymd",
    "time_zone=Europe/Berlin",
    "tick_hz=1e-9",
    "tick_hz=1e18",
    "counter_bits=64",
    "counter_modulus=3",
    "shift=-9e9",
    "from=1",
    "filter=1>0",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    let start = random.random_range(0..=bytes.len());
    let end = (start + random.random_range(0..12)).min(bytes.len());
    let splinter = SPLINTERS.choose(random).unwrap().as_bytes();
    match random.random_range(0..7) {
        0 => drop(bytes.splice(start..start, [random.random()])),
        1 => drop(bytes.drain(start..end)),
        2 => bytes.truncate(start),
        3 => bytes.extend_from_within(start..),
        4 => {
            let Some(&target) = bytes.get(start) else { return };
            *bytes = bytes.split(|&byte| byte == target).collect::<Vec<_>>().join(splinter);
            bytes.truncate(20_000);
        }
        _ => drop(bytes.splice(start..end, splinter.iter().copied())),
    }
}

fn damaged(random: &mut ChaCha8Rng, (header, row): (&str, &str)) -> File {
    let rows = (0..random.random_range(1..14)).map(|index| {
        row.replace('#', &(index % 10).to_string()).replace('@', &(1 + index % 2).to_string())
            + "\n"
    });
    let mut bytes = (header.to_owned() + &rows.collect::<String>()).into_bytes();
    match random.random_range(0..20) {
        0 => bytes = gzip(&bytes),
        1 => {
            let grid = Grid {
                header: vec!["time".into(), "temp".into()],
                rows: vec![vec!["@45000.5".into(), "20".into()]; 2],
            };
            let mut parts = workbook_parts(&[("Log", &grid)]);
            let part = random.random_range(0..parts.len());
            mutate(&mut parts[part].1, random);
            bytes = zip_parts(&parts);
        }
        _ => {}
    }
    (0..random.random_range(0..5)).for_each(|_| mutate(&mut bytes, random));
    file("log.txt", bytes)
}

/// `MOTEWISE_FUZZ=1000000` runs that many cases instead.
#[test]
fn mutated_logs_never_panic() {
    let cases = std::env::var("MOTEWISE_FUZZ").map_or(3_000, |cases| cases.parse().unwrap());
    let (mut read, mut panicked) = (0, Vec::new());
    for case in 0..cases {
        let random = &mut ChaCha8Rng::seed_from_u64(case);
        let seed = *SEEDS.choose(random).unwrap();
        let files: Vec<File> =
            (0..1 + random.random_range(0..5) / 4).map(|_| damaged(random, seed)).collect();
        let mut mapping = Mapping::default();
        (0..random.random_range(0..5) / 2)
            .for_each(|_| mapping.set(OPTIONS.choose(random).unwrap()).unwrap());
        let request = Request { mapping: Some(mapping), ..Request::default() };
        let attempt = AssertUnwindSafe(|| match case % 4 {
            0 => trace::inspect(&sources(&files), &request)
                .is_ok_and(|found| found.problem.is_none()),
            _ => import(&files, &request).is_ok(),
        });
        match catch_unwind(attempt) {
            Ok(is_read) => read += u64::from(is_read),
            Err(_) => panicked.push((
                case,
                String::from_utf8_lossy(&files[0].bytes).chars().take(300).collect::<String>(),
            )),
        }
    }
    assert!(
        panicked.is_empty(),
        "{} cases panicked: {:?}",
        panicked.len(),
        &panicked[..panicked.len().min(5)]
    );
    assert!(read > cases / 5, "only {read} cases got past detection");
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn arbitrary_bytes_are_read_or_refused_by_name(bytes in prop::collection::vec(any::<u8>(), 0..400)) {
        if let Err(error) = import(&[file("noise.bin", bytes)], &Request::default()) {
            prop_assert!(error.message().contains("noise.bin"), "{error}");
        }
    }
}
