//! Compiles only the labs named in an untracked `.labs` file, to shorten the edit cycle.

fn main() {
    let all = "clocks sensors ranging twoway tdma";
    let chosen = std::fs::read_to_string(".labs").ok();
    println!("cargo::rerun-if-changed={}", if chosen.is_some() { ".labs" } else { "build.rs" });
    println!("cargo::rustc-check-cfg=cfg(lab, values(any()))");
    for lab in chosen.as_deref().unwrap_or(all).split_whitespace() {
        println!("cargo::rustc-cfg=lab=\"{lab}\"");
    }
}
