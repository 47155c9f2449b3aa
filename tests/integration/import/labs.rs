//! Every lab's own trace replays alike in whatever form it was saved.

use motewise::lab::{self, Download, LABS, Route, Session};
use motewise::trace::Log;
use proptest::test_runner::TestRunner;

use super::writing::{Grid, forms, seeded};
use super::{read, try_read};
use crate::support::{file, open, results};

/// Enough rows for every lab to have something to read.
const ROWS: usize = 60;

#[test]
fn a_trace_in_any_form_gives_the_same_records() {
    for lab in LABS {
        let trace = open(lab.name).download(Download::TRACE.id).unwrap();
        let mut rows = trace
            .lines()
            .filter(|line| !line.starts_with('#'))
            .map(|line| line.split(',').map(String::from).collect());
        let grid = Grid { header: rows.next().unwrap(), rows: rows.take(ROWS).collect() };
        let plain: String =
            [&grid.header].into_iter().chain(&grid.rows).map(|row| row.join(",") + "\n").collect();
        let options = ["tick_hz=32768"];
        let expected = read(&[file("log.txt", plain)], &options);
        assert_eq!(expected.lab, lab.name);
        let (used, expected) = (expected.report.rows_used, estimates(expected));
        let outcome = TestRunner::new(seeded(12)).run(&forms(), |form| {
            let log = try_read(&[form.write(&grid)], &options)?;
            proptest::prop_assert_eq!(
                (log.lab, log.report.rows_read, log.report.rows_used),
                (lab.name, grid.rows.len(), used)
            );
            proptest::prop_assert_eq!(&estimates(log), &expected);
            Ok(())
        });
        outcome.unwrap_or_else(|failure| panic!("{}: {failure}", lab.name));
    }
}

fn estimates(log: Log) -> serde_json::Value {
    let route = Route::strict(lab::find(log.lab).unwrap(), [("", ""); 0]).unwrap();
    let mut session = Session::open(route, Some(log.into())).unwrap();
    results(&mut session)["estimators"].take()
}
