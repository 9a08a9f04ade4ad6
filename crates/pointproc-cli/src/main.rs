//! The `pointproc` command. It parses, calls the library, and prints.

mod arguments;
mod terminal;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches};
use pointproc::commands::{self, Context, Error, Format};

use crate::arguments::{Global, command_line, parser, settings};
use crate::terminal::Terminal;

fn completions(matches: &ArgMatches, out: &mut Terminal) -> Result<(), Error> {
    let shell: clap_complete::Shell = *matches.get_one("shell").expect("the shell is required");
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut parser(), "pointproc", &mut script);
    Ok(out.write_all(&script)?)
}

/// Has Ctrl-C remove unfinished files before it ends the program.
#[cfg(unix)]
fn tidy_on_interrupt() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    std::thread::spawn(move || {
        for signal in signals.forever() {
            pointproc::io::discard_unfinished(|| drop(signal_hook::low_level::emulate_default_handler(signal)));
        }
    });
}

fn run(matches: &ArgMatches) -> Result<(), Error> {
    let global = Global::from_arg_matches(matches).unwrap_or_else(|error| error.exit());
    if let Some(threads) = global.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Error::Usage(format!("cannot start {threads} threads: {error}")))?;
    }
    let mut terminal = Terminal::new();
    let (name, matches) = matches.subcommand().expect("a command is required");
    let Some(command) = commands::find(name) else { return completions(matches, &mut terminal) };
    let mut context = Context::new().command_line(&command_line());
    if let Some(seed) = global.seed {
        context = context.seed(seed);
    }
    if !global.quiet {
        context = context.progress(terminal.progress());
    }
    let format = if global.json { Format::Json } else { Format::Text };
    let settings = settings(command, matches);
    #[cfg(unix)]
    if command.writes_files(&settings) {
        tidy_on_interrupt();
    }
    command.print(&settings, format, &context, &mut terminal)
}

fn main() -> ExitCode {
    match run(&parser().get_matches()) {
        Ok(()) | Err(Error::ClosedPipe) => ExitCode::SUCCESS,
        Err(error) => {
            // There is nowhere left to report a failure to write this.
            let _ = writeln!(io::stderr(), "error: {error}");
            ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { 1 })
        }
    }
}
