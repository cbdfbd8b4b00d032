//! The `omq` command.

fn main() -> std::process::ExitCode {
    omq::shell::main()
}
