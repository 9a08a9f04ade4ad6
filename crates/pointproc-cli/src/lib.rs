//! The `pointproc` command, as a function that another program can call. It parses, calls the library, and prints.

mod arguments;
mod terminal;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::ArgMatches;
use pointproc::commands::{self, Error, Format};

use crate::arguments::{command_line, everywhere, parser, settings};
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

fn warn(warning: &str) {
    // There is nowhere left to report a failure to write this.
    let _ = writeln!(io::stderr(), "{warning}");
}

fn execute(matches: &ArgMatches, typed: &str) -> Result<(), Error> {
    let shared = everywhere(matches)?;
    if let Some(threads) = shared.thread_count()? {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
        pool.map_err(|error| Error::Usage(format!("cannot start {threads} threads: {error}")))?;
    }
    let mut terminal = Terminal::new();
    let (name, matches) = matches.subcommand().expect("a command is required");
    let Some(command) = commands::find(name) else { return completions(matches, &mut terminal) };
    let context = shared.context(|| terminal.progress()).command_line(typed).warn(warn);
    let format = if matches.get_flag("json") { Format::Json } else { Format::Text };
    let settings = settings(command.keywords(), matches);
    #[cfg(unix)]
    if command.writes_files(&settings) {
        tidy_on_interrupt();
    }
    command.print(&settings, format, &context, &mut terminal)
}

/// Runs the command line `words`, of which the first is the program's name, and gives the exit status. A request for
/// help, or a flag that does not exist, ends the process.
pub fn run(words: Vec<OsString>) -> u8 {
    match execute(&parser().get_matches_from(&words), &command_line(&words)) {
        Ok(()) | Err(Error::ClosedPipe) => 0,
        Err(error) => {
            // There is nowhere left to report a failure to write this.
            let _ = writeln!(io::stderr(), "error: {error}");
            if matches!(error, Error::Usage(_)) { 2 } else { 1 }
        }
    }
}
