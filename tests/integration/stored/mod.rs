//! What users have saved must open whole. Add to the files beside this one; never edit them.

use std::path::Path;

use motewise::lab::{Download, LABS, Route};
use motewise::trace::{self, Mapping, Request};
use serde_json::Value;

use crate::support::{self, file, open};

fn stored(name: &str) -> String {
    let path = Path::new("tests/integration/stored").join(name);
    std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

/// The fields of `old` that `new` lacks, or holds as another kind of value.
fn lost(old: &Value, new: &Value, path: &str) -> Vec<String> {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => (old.iter())
            .flat_map(|(key, old)| match new.get(key) {
                Some(new) => lost(old, new, &format!("{path}/{key}")),
                None => vec![format!("{path}/{key}")],
            })
            .collect(),
        (Value::Array(old), Value::Array(new)) => {
            old.iter().zip(new).flat_map(|(old, new)| lost(old, new, path)).collect()
        }
        (Value::Null, _) => vec![],
        _ if std::mem::discriminant(old) == std::mem::discriminant(new) => vec![],
        _ => vec![path.into()],
    }
}

/// The links name every preset and every setting.
#[test]
fn stored_links_open_without_complaint() {
    for link in stored("links.txt").lines() {
        assert_eq!(Route::parse(link).1, [""; 0], "{link}");
    }
}

/// A trace holds the observations, so an equal trace means the same simulated world.
#[test]
fn stored_runs_keep_their_observations_and_their_fields() {
    for link in stored("runs.txt").lines() {
        let mut session = open(link);
        let lab = session.route().lab.name;
        let trace = session.download(Download::TRACE.id).unwrap();
        assert_eq!(trace, stored(&format!("{lab}.csv")), "{link}");
        let old = serde_json::from_str(&stored(&format!("{lab}.json"))).unwrap();
        assert_eq!(lost(&old, &support::results(&mut session), lab), [""; 0]);
    }
}

#[test]
fn stored_traces_replay_whole() {
    for lab in LABS {
        let name = format!("{}.csv", lab.name);
        let results = support::replay(&[file(&name, stored(&name))], "");
        assert_eq!(results["lab"], lab.name);
        assert_eq!(results["import"]["rows_used"], results["import"]["rows_read"], "{name}");
    }
}

#[test]
fn a_stored_mapping_reads_its_log() {
    let mapping = Some(Mapping::from_json(&stored("mapping.json")).unwrap());
    let request = Request { mapping, ..Request::default() };
    let log = file("shelf-1.csv", stored("shelf-1.csv"));
    let log = trace::import(&[&log], &request, &mut |_| ()).unwrap();
    // The filter takes out the one row with an alarm.
    assert_eq!((log.lab, log.report.rows_read, log.report.rows_used), ("sensors", 7, 6));
}
