//! The examples in docs/logs.md are read as it says.

use motewise::trace::Mapping;

use super::try_read;
use crate::support::file;

const MANUAL: &str = include_str!("../../../docs/logs.md");

#[test]
fn every_example_is_read_for_its_lab_in_its_format() {
    let pieces: Vec<&str> = MANUAL.split("```").collect();
    let (mut lab, mut examples) = ("", 0);
    for (before, block) in pieces.iter().zip(&pieces[1..]).step_by(2) {
        if let Some((_, heading)) = before.rsplit_once("### [") {
            lab = heading.split(']').next().unwrap();
        }
        match block.split_once('\n').unwrap() {
            ("json", text) => drop(Mapping::from_json(text).unwrap()),
            ("csv" | "log", text) => {
                let log = try_read(&[file("example", text)], &[])
                    .unwrap_or_else(|error| panic!("{text}{error}"));
                let format = log.mapping.files[0].format.as_deref().unwrap();
                assert!(
                    log.lab == lab && before.contains(&format!("`{format}`")),
                    "{text}: {format}"
                );
                examples += 1;
            }
            _ => {}
        }
    }
    assert!(examples > 15);
}
