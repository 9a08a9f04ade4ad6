//! The command line, built from the options that the library declares.

use clap::builder::PossibleValuesParser;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, value_parser};
use pointproc::commands::{self, Command, Form, Keyword};

const ABOUT: &str = "Trends, seasons, self-excitation, synchrony and forecasts from the times at which things happened";

const EXAMPLES: &str = "Examples:
  pointproc example coal > coal.csv
  pointproc analyze coal.csv --html report.html
  pointproc forecast coal.csv --horizon 10
  pointproc simulate --model hawkes --param mu=1,alpha=1.5,beta=3 --end 1000 | pointproc fit - --model hawkes

Exit status: 0 done, 1 a fault in the data or no fit, 2 a fault in the command.";

#[derive(Args)]
#[command(next_help_heading = "Everywhere")]
pub struct Global {
    /// Prints one JSON object instead of text
    #[arg(long, global = true)]
    pub json: bool,
    /// The seed of everything random [default: 0]
    #[arg(long, global = true, value_name = "N")]
    pub seed: Option<u64>,
    /// The number of threads; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Shows no progress
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

fn argument(keyword: Keyword) -> Arg {
    let mut arg =
        Arg::new(keyword.name).help(keyword.help.trim_end_matches('.').replace('`', "")).required(keyword.is_required);
    if !keyword.is_positional {
        arg = arg.long(keyword.name.replace('_', "-")).short(keyword.short).help_heading(keyword.group);
        arg = arg.visible_aliases(keyword.alias);
    }
    if keyword.form == Form::Switch {
        return arg.action(ArgAction::SetTrue);
    }
    arg = arg.action(if keyword.form == Form::Many { ArgAction::Append } else { ArgAction::Set });
    arg = arg.value_name(keyword.placeholder.map_or(keyword.name.to_uppercase(), str::to_owned));
    arg = arg.allow_negative_numbers(true).allow_hyphen_values(keyword.is_signed);
    if let Some(default) = keyword.value.filter(|default| !default.is_empty()) {
        arg = arg.default_value(default);
    }
    if let Some(implied) = keyword.implied {
        arg = arg.num_args(0..=1).default_missing_value(implied);
    }
    if keyword.choices.is_empty() { arg } else { arg.value_parser(PossibleValuesParser::new(keyword.choices)) }
}

fn subcommand(command: &Command) -> clap::Command {
    let plain =
        clap::Command::new(command.name()).about(command.about()).args(command.keywords().into_iter().map(argument));
    if command.examples().is_empty() { plain } else { plain.after_help(command.examples()) }
}

pub fn parser() -> clap::Command {
    let shell = Arg::new("shell").help("The shell").required(true).value_parser(value_parser!(clap_complete::Shell));
    Global::augment_args(clap::Command::new("pointproc"))
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .after_help(EXAMPLES)
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(commands::all().iter().map(subcommand))
        .subcommand(clap::Command::new("completions").about("Prints the completion script for a shell").arg(shell))
}

/// The options that were typed, as names and values.
pub fn settings<'a>(command: &Command, matches: &'a ArgMatches) -> Vec<(&'static str, &'a str)> {
    let mut settings = Vec::new();
    for Keyword { name, form, .. } in command.keywords() {
        if matches.value_source(name) != Some(ValueSource::CommandLine) {
            continue;
        }
        if form == Form::Switch {
            settings.push((name, "yes"));
        } else {
            settings.extend(matches.get_many::<String>(name).into_iter().flatten().map(|text| (name, text.as_str())));
        }
    }
    settings
}

/// The command as it was typed, quoted for a shell.
pub fn command_line() -> String {
    let quote = |word: String| {
        if word.chars().all(|letter| letter.is_alphanumeric() || "-_./=,:+".contains(letter)) {
            word
        } else {
            format!("'{}'", word.replace('\'', r"'\''"))
        }
    };
    ["pointproc".to_owned()]
        .into_iter()
        .chain(std::env::args_os().skip(1).map(|word| quote(word.to_string_lossy().into_owned())))
        .collect::<Vec<_>>()
        .join(" ")
}
