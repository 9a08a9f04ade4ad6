//! The `pointproc` command.

fn main() -> std::process::ExitCode {
    pointproc_cli::run(std::env::args_os().collect()).into()
}
