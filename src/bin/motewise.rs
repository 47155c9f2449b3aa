//! The `motewise` command.

#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::process::ExitCode {
    motewise::cli::main()
}

#[cfg(target_arch = "wasm32")]
fn main() {}
