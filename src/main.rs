//! The `icnplan` program.

fn main() -> std::process::ExitCode {
    icnplan::cli::main()
}
