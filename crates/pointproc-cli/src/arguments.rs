//! The command line, built from the options that the library declares.

use clap::builder::PossibleValuesParser;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, value_parser};
use pointproc::commands::{self, Command, Error, Everywhere, Form, Keyword, Keywords};
use std::ffi::OsString;

const ABOUT: &str = "Trends, seasons, self-excitation, synchrony and forecasts from the times at which things happened";

const EXAMPLES: &str = "Examples:
  pointproc example coal > coal.csv
  pointproc analyze coal.csv --html report.html
  pointproc forecast coal.csv --horizon 10
  pointproc simulate --model poisson --param rate=2 --end 100 | pointproc fit - --model poisson

Exit status: 0 done, 1 a fault in the data or no fit, 2 a fault in the command.";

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

/// Its flags are added only if it is run, since those of all commands take as long as a small fit.
fn subcommand(command: &Command) -> clap::Command {
    let with_flags = |bare: clap::Command| {
        let own = commands::all().iter().find(|command| command.name() == bare.get_name());
        bare.args(own.into_iter().flat_map(Command::keywords).map(argument))
    };
    let plain = clap::Command::new(command.name()).about(command.about()).defer(with_flags);
    if command.examples().is_empty() { plain } else { plain.after_help(command.examples()) }
}

pub fn parser() -> clap::Command {
    let shell = Arg::new("shell").help("The shell").required(true).value_parser(value_parser!(clap_complete::Shell));
    let json = Arg::new("json").long("json").help("Prints one JSON object instead of text").action(ArgAction::SetTrue);
    let shared = [json].into_iter().chain(Everywhere::new().keywords().into_iter().map(argument));
    clap::Command::new("pointproc")
        .args(shared.map(|arg| arg.global(true).help_heading("Everywhere")))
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
pub fn settings(keywords: Vec<Keyword>, matches: &ArgMatches) -> Vec<(&'static str, &str)> {
    let mut settings = Vec::new();
    for Keyword { name, form, .. } in keywords {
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

/// The options that every command takes.
pub fn everywhere(matches: &ArgMatches) -> Result<Everywhere, Error> {
    let mut shared = Everywhere::new();
    for (name, text) in settings(shared.keywords(), matches) {
        shared.set(name, text).map_err(Error::Usage)?;
    }
    Ok(shared)
}

/// The command as it was typed, quoted for a shell.
pub fn command_line(words: &[OsString]) -> String {
    let quote = |word: String| {
        if word.chars().all(|letter| letter.is_alphanumeric() || "-_./=,:+".contains(letter)) {
            word
        } else {
            format!("'{}'", word.replace('\'', r"'\''"))
        }
    };
    ["pointproc".to_owned()]
        .into_iter()
        .chain(words.iter().skip(1).map(|word| quote(word.to_string_lossy().into_owned())))
        .collect::<Vec<_>>()
        .join(" ")
}
