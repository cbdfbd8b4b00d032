//! The `omq` command.

fn main() -> std::process::ExitCode {
    omq::shell::run(std::env::args_os()).into()
}
