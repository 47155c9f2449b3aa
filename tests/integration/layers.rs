//! The code keeps to the table of layers in docs/architecture.md.

use std::path::{Path, PathBuf};

use motewise::lab::LABS;
use regex_lite::Regex;

/// What every layer may use. `Error`, `Finding` and `Severity` are the leaves' names at the root.
const LEAVES: [&str; 9] =
    ["numeric", "format", "sheet", "finding", "error", "light", "Error", "Finding", "Severity"];

/// What each layer may use besides the leaves. The front ends may use anything.
const LAYERS: [(&str, &[&str]); 11] = [
    ("observation", &[]),
    ("estimate", &["observation"]),
    ("trace", &["observation"]),
    ("simulate", &["observation", "estimate"]),
    ("analysis", &["observation", "estimate"]),
    ("read", &["observation", "trace"]),
    ("scene", &[]),
    ("draw", &["scene"]),
    ("apply", &["observation", "estimate", "trace", "analysis", "scene"]),
    ("lab", &["observation", "estimate", "trace", "simulate", "analysis", "scene", "apply"]),
    ("export", &["trace", "apply", "lab", "scene", "draw"]),
];
const FRONT_ENDS: [&str; 5] = ["cli", "web", "workload", "bin", "lib"];

type Module = Vec<String>;

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// The paths of a tree such as `a::{b, c::{d, e}}`, which `tokens` start with.
fn expand(prefix: &Module, tokens: &mut &[&str], found: &mut Vec<Module>) {
    let mut path = prefix.clone();
    while let Some(&token) = tokens.split_off_first() {
        match token {
            "{" => {
                while tokens.first().is_some_and(|&next| next != "}") {
                    expand(&path, tokens, found);
                    // Passes over an `as` and its name.
                    let end = tokens.iter().position(|&next| next == "," || next == "}").unwrap();
                    *tokens = &tokens[end + usize::from(tokens[end] == ",")..];
                }
                tokens.split_off_first();
                return;
            }
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            name => path.push(name.into()),
        }
        if tokens.first() != Some(&"::") {
            break;
        }
        tokens.split_off_first();
    }
    found.push(path);
}

/// The modules and items of this crate that the code of `module` names, its tests apart.
fn named(module: &Module, source: &str) -> Vec<Module> {
    let code = source.split("#[cfg(test)]\nmod tests").next().unwrap();
    let code = Regex::new("//.*").unwrap().replace_all(code, "");
    let tokens = Regex::new(r"\w+|::|[{},;*()]").unwrap();
    let tokens: Vec<&str> = tokens.find_iter(&code).map(|token| token.as_str()).collect();
    let (mut rest, mut found) = (tokens.as_slice(), Vec::new());
    while !rest.is_empty() {
        match rest {
            ["crate" | "super", "::", ..] => expand(module, &mut rest, &mut found),
            _ => rest = &rest[1..],
        }
    }
    found
}

/// Each use that `is_forbidden` objects to, as "a::b uses c::d".
fn offences(is_forbidden: impl Fn(&[&str], &[&str]) -> bool) -> Vec<String> {
    let mut offences = Vec::new();
    for file in files(Path::new("src")) {
        let stem = file.with_extension("");
        let parts = stem.iter().skip(1).map(|part| part.to_str().unwrap().to_owned());
        let module: Module = parts.filter(|part| part != "mod").collect();
        for used in named(&module, &std::fs::read_to_string(&file).unwrap()) {
            let [from, to] = [&module, &used].map(|path| path.iter().map(String::as_str));
            if is_forbidden(&from.collect::<Vec<_>>(), &to.collect::<Vec<_>>()) {
                offences.push(format!("{} uses {}", module.join("::"), used.join("::")));
            }
        }
    }
    offences
}

#[test]
fn paths_are_found_in_trees_and_through_super() {
    let module = ["lab", "tdma", "state"].map(String::from).to_vec();
    let source =
        "use crate::{a::{b as c, d}, e};\n// crate::x\nfn f() { super::super::clocks::g(); }";
    let found: Vec<String> = named(&module, source).iter().map(|path| path.join("::")).collect();
    assert_eq!(found, ["a::b", "a::d", "e", "lab::clocks::g"]);
}

#[test]
fn a_layer_uses_only_those_below_it() {
    let is_forbidden = |from: &[&str], to: &[&str]| {
        let (from, to) = (from[0], to[0]);
        let below = LAYERS.iter().find(|layer| layer.0 == from).map_or(&[][..], |layer| layer.1);
        !(from == to || FRONT_ENDS.contains(&from) || LEAVES.contains(&to) || below.contains(&to))
    };
    assert_eq!(offences(is_forbidden), [""; 0]);
}

#[test]
fn no_lab_reaches_into_another() {
    let is_lab = |name: &str| LABS.iter().any(|lab| lab.name == name);
    let is_forbidden = |from: &[&str], to: &[&str]| match (from, to) {
        // The tdma lab takes its crystals from the analysis of a clocks log.
        (["analysis", "tdma", ..], ["analysis", "clocks", ..]) => false,
        (
            ["lab" | "analysis" | "estimate", own, ..],
            ["lab" | "analysis" | "estimate", other, ..],
        ) => is_lab(own) && is_lab(other) && own != other,
        _ => false,
    };
    assert_eq!(offences(is_forbidden), [""; 0]);
}

#[test]
fn a_run_does_not_know_how_it_is_shown() {
    let is_forbidden = |from: &[&str], to: &[&str]| {
        let is_run = from.iter().any(|part| ["state", "experiment"].contains(part));
        let views = ["panels", "narration", "maths", "results", "downloads"];
        from[0] == "lab" && is_run && to.iter().skip(2).any(|part| views.contains(part))
    };
    assert_eq!(offences(is_forbidden), [""; 0]);
}

#[test]
fn every_lab_has_the_same_files() {
    for lab in LABS {
        let own = ["settings", "experiment", "state", "results", "narration", "presets", "tour"];
        let own = own.map(|name| format!("src/lab/{}/{name}", lab.name));
        let analysis =
            ["methods", "findings"].map(|name| format!("src/analysis/{}/{name}", lab.name));
        for path in own.iter().chain(&analysis).map(Path::new) {
            assert!(path.is_dir() || path.with_extension("rs").is_file(), "{}", path.display());
        }
    }
}
