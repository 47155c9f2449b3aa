//! Past a limit, an import is refused with the limit named.

use std::io::Read;

use motewise::trace::{self, Request, Source, limits};

use super::writing::gzip;
use super::{assert_says, refusal, sources};
use crate::support::file;

/// A file that claims a size, and must not be read.
struct Huge;

impl Source for Huge {
    fn name(&self) -> &str {
        "huge.csv"
    }
    fn size(&self) -> u64 {
        limits::BYTES + 1
    }
    fn open(&self) -> std::io::Result<Box<dyn Read + '_>> {
        unreachable!("its size is enough to refuse it")
    }
}

#[test]
fn a_file_too_large_is_refused_unread() {
    let error = trace::import(&[&Huge], &Request::default(), &mut |_| ()).unwrap_err();
    assert_says(&error, &["huge.csv", "4,096 MiB"]);
    assert!(!error.needs_dialog());
}

#[test]
fn a_line_too_long_is_refused_also_when_compressed() {
    let text = [b"time,a\n1,2\n".to_vec(), vec![b'7'; 3 * limits::LINE_BYTES]].concat();
    assert_says(&refusal(&[file("a.gz", gzip(&text))], &[]), &["line 3", "1 MiB"]);
}

#[test]
fn too_many_columns_nodes_or_files_are_refused() {
    let row = "1.5,".repeat(limits::COLUMNS + 1) + "\n";
    assert_says(&refusal(&[file("a.csv", row.repeat(3))], &[]), &["10,000 columns"]);
    let rows: String = (0..limits::SENSORS + 5).map(|node| format!("1,n{node},2\n")).collect();
    assert_says(
        &refusal(&[file("a.csv", format!("time,node,value\n{rows}"))], &[]),
        &["more nodes", "10,000"],
    );
    assert_says(&refusal(&vec![file("a.csv", "1,2\n"); limits::FILES + 1], &[]), &["2,000 files"]);
}

#[test]
fn progress_rises_to_one() {
    let rows: String = (0..60_000).map(|row| format!("{row},a,20.5\n")).collect();
    let files = [file("a.csv", format!("time,node,value\n{rows}"))];
    let mut seen = Vec::new();
    trace::import(&sources(&files), &Request::default(), &mut |fraction| seen.push(fraction))
        .unwrap();
    assert!(
        seen.is_sorted() && seen.iter().any(|fraction| (0.3..0.7).contains(fraction)),
        "{seen:?}"
    );
    assert_eq!(seen.last(), Some(&1.0));
}
