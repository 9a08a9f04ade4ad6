use std::path::PathBuf;

use pointproc::estimate::intensity::*;
use pointproc::fold_by_calendar;
use pointproc::io::{Cycle, Dataset};
use pointproc::models::Units;
use pointproc::models::internal::significant;
use pointproc::report::{curve_figure, table};
use serde_json::{Value, json};

use crate::failure::{Failure, usage};
use crate::input::{Input, given, length, one_of};
use crate::json;
use crate::session::{Session, protect, save};
use crate::text::{Text, span_ends};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pointproc intensity coal.csv --plot rate.svg
  pointproc intensity storms.csv --method circular --period year --bins 12
  pointproc intensity fleet.csv --method mcf")]
pub struct Args {
    /// One bandwidth, a local one, a Bayesian cycle, a cycle's raw bins, or a fleet's mean cumulative function
    /// [default: circular with --period, or else kernel]
    #[arg(long, value_parser = ["kernel", "local", "circular", "binned", "mcf"])]
    method: Option<String>,
    /// The smoothing kernel [default: epanechnikov]
    #[arg(long, value_parser = one_of(&[("uniform", Smoother::Uniform), ("epanechnikov", Smoother::Epanechnikov), ("gaussian", Smoother::Gaussian)]))]
    kernel: Option<Smoother>,
    /// A bandwidth, or the rule that chooses it: cv or diggle [default: cv]
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    bandwidth: Option<String>,
    /// The half-width of a local bandwidth's neighbourhood [default: three global bandwidths]
    #[arg(long, visible_alias = "epsilon", value_name = "E")]
    neighbourhood: Option<f64>,
    /// Lets the estimate sag at the window's ends
    #[arg(long)]
    no_edge_correction: bool,
    /// The cycle's length: a number, or day, week or year
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    period: Option<String>,
    /// The bins of a cycle [default: 24 for a day, 7 for a week, or else 12]
    #[arg(long, value_name = "K")]
    bins: Option<usize>,
    /// The known prior mean, as a rate for each bin or one for all
    #[arg(long, value_name = "RATE,…", value_delimiter = ',')]
    prior_mean: Option<Vec<f64>>,
    /// Uses the published joint-mode iteration, for at most this many rounds
    #[arg(long, value_name = "ROUNDS", num_args = 0..=1, default_missing_value = "100")]
    joint_mode: Option<usize>,
    /// Writes the figure
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

/// The curve over one cycle, its period, and what else the method found.
fn seasonal(args: &Args, data: &Dataset, bayesian: bool) -> Result<(Curve, Option<f64>, Value), Failure> {
    let Some(text) = &args.period else {
        return usage("a cycle needs --period: a number, or day, week or year for a dated file");
    };
    let (period, cycle) = (length(data, "--period", text)?, Cycle::named(text));
    let bins = args.bins.unwrap_or(if cycle == Some(Cycle::Day) {
        24
    } else if cycle == Some(Cycle::Week) {
        7
    } else {
        12
    });
    let folded = args.input.blame(
        cycle.map_or_else(|| Folded::new(&data.events, period, 0.0, bins), |cycle| fold_by_calendar(data, cycle, bins)),
    )?;
    let raw = json!({ "period": period, "counts": folded.counts(), "exposures": folded.exposures() });
    if !bayesian {
        return Ok((folded.raw(), Some(period), raw));
    }
    let prior = args.prior_mean.as_ref().map(|rates| rates.repeat(if rates.len() == 1 { bins } else { 1 }));
    let fit = args
        .input
        .blame(circular(&folded, &given!(CircularOptions::new(); prior_rates: prior, joint_mode: args.joint_mode)))?;
    Ok((fit.curve, Some(period), json::merged([raw, json!({ "a": fit.a, "h": fit.h, "collapsed": fit.collapsed })])))
}

fn smoothed(args: &Args, data: &Dataset, local: bool) -> Result<Curve, Failure> {
    let bandwidth = match (local, args.bandwidth.as_deref()) {
        (true, None) => Bandwidth::Local,
        (true, Some(_)) => return usage("the local method chooses its own bandwidths; drop --bandwidth"),
        (_, None | Some("cv")) => Bandwidth::CrossValidated,
        (_, Some("diggle")) => Bandwidth::Diggle,
        (_, Some(text)) => Bandwidth::Fixed(length(data, "--bandwidth", text)?),
    };
    let options = given!(KernelOptions::new().bandwidth(bandwidth).edge_correction(!args.no_edge_correction); smoother: args.kernel, neighbourhood: args.neighbourhood);
    args.input.blame(kernel_intensity(&data.events, &options))
}

pub fn run(args: &Args, session: &Session) -> Result<(), Failure> {
    protect(&[Some(&args.input.file)], &[&args.plot])?;
    let (data, method) = (
        args.input.read(session)?,
        args.method.as_deref().unwrap_or(if args.period.is_some() { "circular" } else { "kernel" }),
    );
    let (curve, period, extra) = match method {
        "circular" | "binned" => seasonal(args, &data, method == "circular")?,
        _ if args.period.is_some() => return usage("--period goes with --method circular or binned"),
        "mcf" => (args.input.blame(mean_cumulative(&data.events))?, None, json!({ "cumulative": true })),
        _ => (smoothed(args, &data, method == "local")?, None, json!({})),
    };
    save(&args.plot, || curve_figure(&data, &curve, period, method == "mcf"))?;
    let kind = |excursion: &Excursion| if excursion.rate < excursion.usual { "dip" } else { "burst" };

    let as_json = || {
        let excursions: Vec<_> = curve.excursions.iter().map(|one| json!({ "kind": kind(one), "start": one.start, "end": one.end, "rate": one.rate, "usual": one.usual })).collect();
        let dates = (period.is_none() && data.axis.unit().is_some())
            .then(|| curve.time.iter().map(|&time| data.axis.date(time)).collect::<Vec<_>>());
        let bandwidth = if curve.bandwidth.len() > 1 { json!(curve.bandwidth) } else { json!(curve.bandwidth.first()) };
        let body = json!({ "method": method, "time": curve.time, "date": dates, "rate": curve.value, "lower": curve.lower, "upper": curve.upper, "bandwidth": bandwidth, "excursions": excursions });
        json::document(&data, &curve.notes, json::merged([body, extra]))
    };
    session.finish(as_json, || {
        let (mut text, unit) =
            (Text::about(&args.input.name(), &data), data.axis.unit().map_or("time unit", |unit| unit.name()));
        let (narrowest, widest) = pointproc::special::internal::extent(curve.bandwidth.iter().copied());
        text.heading(&match method {
            "mcf" => "Mean events so far, for each unit".into(),
            "kernel" => format!("Events per {unit}, with a bandwidth of {}", data.axis.duration(widest)),
            "local" => format!(
                "Events per {unit}, with bandwidths from {} to {}",
                data.axis.duration(narrowest),
                data.axis.duration(widest)
            ),
            _ => format!("Events per {unit} over one cycle, in {} bins", curve.time.len()),
        });
        text.chart(&curve, period.map_or_else(|| span_ends(&data), |period| ["0".into(), data.axis.duration(period)]));
        let (count, names) = (
            curve.time.len(),
            match (args.period.as_deref(), curve.time.len()) {
                (Some("year"), 12) => "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
                (Some("week"), 7) => "Mon Tue Wed Thu Fri Sat Sun",
                _ => "",
            },
        );
        let when = |at: usize| {
            names.split_whitespace().nth(at).map_or_else(
                || if period.is_some() { significant(curve.time[at], 4) } else { data.axis.time(curve.time[at]) },
                str::to_owned,
            )
        };
        let shown = if period.is_some() || count <= 13 { count } else { 13 };
        let row = |at: usize| {
            [
                when(at),
                significant(curve.value[at], 3),
                format!("{} to {}", significant(curve.lower[at], 3), significant(curve.upper[at], 3)),
            ]
        };
        text.heading(if shown < count { "Some of the values (--json gives all)" } else { "Values" });
        text.table(&table(
            ["time", "estimate", "95% band"],
            (0..shown).map(|index| row(index * (count - 1) / (shown - 1).max(1))),
        ));
        if let Some(first) = curve.excursions.first() {
            text.heading(&format!("Dips and bursts, against a usual rate of {}", data.axis.rate(first.usual)));
            text.table(&table(
                ["kind", "from", "to", "reaching"],
                curve.excursions.iter().take(40).map(|one| {
                    [kind(one).into(), data.axis.time(one.start), data.axis.time(one.end), significant(one.rate, 3)]
                }),
            ));
        }
        text.finish(data.notes.iter().chain(&curve.notes))
    })
}
