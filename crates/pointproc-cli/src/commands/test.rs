use pointproc::estimate::FitOptions;
use pointproc::hypothesis::{TestOptions, TestResult, likelihood_ratio, test, tests};
use pointproc::models::internal::significant;
use pointproc::report::p_value;
use serde_json::json;

use crate::failure::{Failure, usage};
use crate::input::{Input, given};
use crate::json;
use crate::model::{Choice, Fitting};
use crate::session::Session;
use crate::text::Text;

#[derive(clap::Args)]
#[command(
    after_help = "Tests: laplace, lewis-robinson, mil-hdbk-189, homogeneity, serial, dachian-kutoyants, excitation, mino, \
mino-any-decay; with --rate also dachian-kutoyants-nonparametric and mino-printed; with --model also likelihood-ratio.

Examples:
  pointproc test failures.csv --test laplace --test lewis-robinson
  pointproc test quakes.csv --null poisson --model hawkes"
)]
pub struct Args {
    /// A test to run; repeat it for more
    #[arg(long = "test", value_name = "NAME", value_delimiter = ',')]
    tests: Vec<String>,
    /// The rate under the null, if it is known
    #[arg(long, allow_negative_numbers = true)]
    rate: Option<f64>,
    /// The decay rate that the excitation tests look for [default: the mean rate]
    #[arg(long, allow_negative_numbers = true)]
    beta: Option<f64>,
    /// The bins of the homogeneity test
    #[arg(long, value_name = "K")]
    bins: Option<usize>,
    /// The lag of the serial test [default: 1]
    #[arg(long, value_name = "K")]
    lag: Option<usize>,
    /// The simulations behind a p-value
    #[arg(long, value_name = "N")]
    replicates: Option<usize>,
    /// The smaller model of a likelihood-ratio test against --model
    #[arg(long, value_name = "NAME", default_value = "poisson")]
    null: String,
    /// Parameters that the smaller model holds; if it has the larger one's name, it has its other options too
    #[arg(long, value_name = "K=V,…", default_value = "", hide_default_value = true)]
    null_fix: String,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args, session: &Session) -> Result<(), Failure> {
    let (named, compares) = (
        args.tests.iter().filter(|name| *name != "likelihood-ratio"),
        args.choice.model.is_some() || args.choice.model_file.is_some(),
    );
    if named.clone().count() < args.tests.len() && !compares {
        return usage("the likelihood-ratio test needs the larger model as --model, and the smaller as --null");
    }
    if [args.rate, args.beta].into_iter().flatten().any(|value| !(value > 0.0 && value.is_finite())) {
        return usage("--rate and --beta must be positive and finite");
    }
    let mut chosen = named.map(|name| test(name)).collect::<Result<Vec<_>, _>>()?;
    if args.tests.is_empty() && !compares {
        chosen.extend(tests().iter().filter(|test| args.rate.is_some() || !test.needs_rate()));
    }
    let mut data = args.input.read(session)?;
    let options = given!(TestOptions::new().seed(session.global.seed).progress(session.progress.clone());
        rate: args.rate, beta: args.beta, bins: args.bins, lag: args.lag, replicates: args.replicates);

    let mut results: Vec<(Option<String>, TestResult)> = Vec::new();
    if compares {
        let (name, larger) = args.fitting.request(&args.choice, &mut data, session)?;
        let smaller = if name == args.null { larger.clone() } else { FitOptions::new() }.fix(&args.null_fix)?;
        results.push((
            None,
            args.input.blame(likelihood_ratio(&data.events, (&args.null, &smaller), (&name, &larger), &options))?,
        ));
    }
    let (channels, mut skipped) =
        (if data.events.channels() > 1 { data.events.split_channels() } else { Vec::new() }, Vec::new());
    let series = channels
        .iter()
        .zip(data.channel_names.iter().map(Some))
        .chain(channels.is_empty().then_some((&data.events, None)));
    let place = |channel: Option<&String>| channel.map_or(String::new(), |name| format!(" on channel {name}"));
    for ((events, channel), test) in series.flat_map(|series| chosen.iter().map(move |test| (series, test))) {
        match test.run(events, &options) {
            Ok(result) => results.push((channel.cloned(), result)),
            Err(reason) => skipped.push((test.name(), channel, reason.to_string())),
        }
    }
    let notes: Vec<String> =
        skipped.iter().map(|(name, channel, reason)| format!("Skipped {name}{}: {reason}.", place(*channel))).collect();
    if results.is_empty() && data.events.count() < 2 {
        return Err(Failure::Data(format!("too few events: {} in the window; give more data", data.events.count()))
            .in_file(&args.input.name()));
    }
    let as_json = || {
        let tests: Vec<_> = results
            .iter()
            .map(|(channel, result)| json::merged([json::test(result), json!({ "channel": channel })]))
            .collect();
        let skipped: Vec<_> = skipped
            .iter()
            .map(|(name, channel, reason)| json!({ "test": name, "channel": channel, "reason": reason }))
            .collect();
        json::document(&data, &notes, json!({ "tests": tests, "skipped": skipped }))
    };
    session.finish(as_json, || {
        let mut text = Text::about(&args.input.name(), &data);
        for (channel, result) in &results {
            text.heading(&format!("{}{}: {}", result.test, place(channel.as_ref()), result.reading));
            text.line(&format!(
                "statistic {}, p {} ({})",
                significant(result.statistic, 4),
                p_value(result.p_value, "= "),
                result.method
            ));
            text.line(&format!("null: {}", result.null));
            text.line(&format!("alternative: {}", result.alternative));
        }
        text.finish(data.notes.iter().chain(&notes))
    })
}
