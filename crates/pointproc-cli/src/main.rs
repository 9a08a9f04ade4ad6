//! The `pointproc` command. It parses, calls the library, and formats.

mod commands;
mod failure;
mod input;
mod json;
mod model;
mod session;
mod text;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::failure::Failure;
use crate::session::{Global, Session};

const EXAMPLES: &str = "Examples:
  pointproc example coal > coal.csv
  pointproc analyze coal.csv --html report.html
  pointproc forecast coal.csv --horizon 10
  pointproc simulate --model hawkes --param mu=1,alpha=1.5,beta=3 --end 1000 | pointproc fit - --model hawkes

Exit status: 0 done, 1 a fault in the data or no fit, 2 a fault in the command.";

/// Trends, seasons, self-excitation, synchrony and forecasts from the times at which things happened
#[derive(Parser)]
#[command(name = "pointproc", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

#[derive(Subcommand)]
enum Command {
    /// What kind of process is this? Tests, ranked models, a check of each, and a verdict
    Analyze(commands::analyze::Args),
    /// A model's parameters, with their uncertainty
    Fit(commands::fit::Args),
    /// Events from a model, as CSV
    Simulate(commands::simulate::Args),
    /// Hypothesis tests; all that apply by default
    Test(commands::test::Args),
    /// The rate over time, with a band
    Intensity(commands::intensity::Args),
    /// The log-likelihood and goodness of fit of a model
    Check(commands::check::Args),
    /// How many events come next, and how soon
    Forecast(commands::forecast::Args),
    /// Which channels fire together, and when
    Synchrony(commands::synchrony::Args),
    /// Every model, with its formula, parameters and methods
    Models,
    /// Prints a real data set that ships with pointproc, or lists them
    Example {
        /// Its name
        name: Option<String>,
    },
    /// Prints the completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn run(Cli { command, global }: Cli) -> Result<(), Failure> {
    let session = &Session::start(global)?;
    match command {
        Command::Analyze(args) => commands::analyze::run(&args, session),
        Command::Fit(args) => commands::fit::run(&args, session),
        Command::Simulate(args) => commands::simulate::run(&args, session),
        Command::Test(args) => commands::test::run(&args, session),
        Command::Intensity(args) => commands::intensity::run(&args, session),
        Command::Check(args) => commands::check::run(&args, session),
        Command::Forecast(args) => commands::forecast::run(&args, session),
        Command::Synchrony(args) => commands::synchrony::run(&args, session),
        Command::Models => commands::listings::models(session),
        Command::Example { name } => commands::listings::example(name.as_deref(), session),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut <Cli as clap::CommandFactory>::command(), "pointproc", &mut script);
            session.print(&String::from_utf8_lossy(&script))
        }
    }
}

fn main() -> ExitCode {
    run(Cli::parse()).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
