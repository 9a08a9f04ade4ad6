//! Project tasks, run as `cargo xtask <task>`.

mod calibrate;
mod common;
mod markdown;
mod peers;
mod reproduce;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rebuild the tables and figures of the five papers into docs/papers
    Reproduce {
        /// Only this paper: damaj, chevallier, local-cv, abi-zeid or ba
        paper: Option<String>,
        /// Only this item, such as table-6
        item: Option<String>,
        /// Compare with docs/papers, and write nothing
        #[arg(long)]
        check: bool,
    },
    /// Simulate every estimator and test from known truth into docs/calibration.md
    Calibrate {
        /// Rebuild only this section, named as its CSV in docs/calibration
        only: Option<String>,
    },
    /// Rewrite the tallies of docs/papers and docs/calibration.md from the stored results, with no simulation
    Pages,
    /// Time the Python peers and this project on the same work into docs/performance.md
    Peers {
        /// Only the workloads whose names start so, such as W2 or CSV; they are printed and nothing is written
        only: Vec<String>,
        /// Time this project alone, as for a profile
        #[arg(long, conflicts_with = "json")]
        alone: bool,
        /// Print the results as JSON, and write nothing
        #[arg(long)]
        json: bool,
    },
}

fn main() -> std::process::ExitCode {
    let result = match Task::parse() {
        Task::Reproduce { paper, item, check } => reproduce::run(paper.as_deref(), item.as_deref(), check),
        Task::Calibrate { only } => calibrate::run(only.as_deref()),
        Task::Pages => reproduce::write_index().and_then(|()| calibrate::write_page()),
        Task::Peers { only, alone: true, .. } => peers::alone(&only),
        Task::Peers { only, json, .. } => peers::run(&only, json),
    };
    result.map_or_else(
        |error| {
            eprintln!("error: {error}");
            std::process::ExitCode::FAILURE
        },
        |()| std::process::ExitCode::SUCCESS,
    )
}
