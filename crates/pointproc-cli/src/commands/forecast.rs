use std::path::PathBuf;

use pointproc::io::Dataset;
use pointproc::models::internal::significant;
use pointproc::report::{Source, forecast_figure, forecast_page, forecast_verdict, p_value, table};
use pointproc::{AnalyzeOptions, Forecast, ForecastOptions, Holdout, Predictor, analyze, forecast, holdout};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::input::{Input, given, length};
use crate::json;
use crate::model::{Choice, Fitting, apply_threshold};
use crate::session::{Session, command_line, protect, save};
use crate::text::Text;

#[derive(clap::Args)]
#[command(after_help = "Without a model, the best one of `analyze` is used.

Examples:
  pointproc forecast ridgecrest.csv --mark M --model etas --horizon 1 --above 5
  pointproc forecast storms.csv --from 2023-09-01 --horizon 14
  pointproc forecast coal.csv --holdout")]
pub struct Args {
    /// How far to look ahead, in the file's unit; for a dated file also a length like 36h
    #[arg(long, value_name = "H", allow_hyphen_values = true, required_unless_present = "holdout")]
    horizon: Option<String>,
    /// When the horizon starts [default: the end of the window]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    from: Option<String>,
    /// Also gives the chance of a magnitude above this
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    above: Option<f64>,
    /// Scores each model on this last share of the window, after fitting it to the rest
    #[arg(long, value_name = "SHARE", num_args = 0..=1, default_missing_value = "0.2")]
    holdout: Option<f64>,
    /// The futures to simulate [default: up to 20,000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(20..=10_000_000))]
    paths: Option<u32>,
    /// The most events in one future
    #[arg(long, value_name = "N")]
    max_events: Option<usize>,
    /// Writes a report that needs no network
    #[arg(long, value_name = "OUT.html", requires = "horizon")]
    html: Option<PathBuf>,
    /// Writes the figure
    #[arg(long, value_name = "OUT.svg", requires = "horizon")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    input: Input,
}

fn quantiles<T: Into<Value>>(values: [T; 3]) -> Value {
    ["0.05", "0.5", "0.95"].into_iter().zip(values).collect()
}

/// The forecast, the name of its model, and paragraphs about that model.
fn predict(
    args: &Args,
    data: &mut Dataset,
    horizon: f64,
    options: &ForecastOptions,
    session: &Session,
) -> Result<(Forecast, String, Vec<String>), Failure> {
    if let Some(model) = args.choice.given(Some(data))? {
        apply_threshold(data, model.spec().get("m0"));
        let name = model.spec().name().to_owned();
        return Ok((
            args.input.blame(forecast(Predictor::Given(&*model), &data.events, horizon, options))?,
            name.clone(),
            vec![format!("This comes from the given {name} model.")],
        ));
    }
    let (fit, standing) = if args.choice.model.is_some() {
        (args.fitting.fit(&args.choice, &args.input, data, session)?, String::new())
    } else {
        let best = args
            .input
            .blame(analyze(data, &AnalyzeOptions::new().seed(session.global.seed).progress(session.progress.clone())))?
            .candidates
            .remove(0);
        let failed = best.check.as_ref().filter(|_| best.passes() == Some(false));
        let warning = failed.map_or(String::new(), |check| {
            format!(
                " Warning: it failed its check (p {}), so the forecast may be well off.",
                p_value(check.p_value, "= ")
            )
        });
        (best.fit, format!(" It is the best model that analyze finds.{warning}"))
    };
    let name = fit.model().spec().name().to_owned();
    let basis = [
        &[format!(
            "This comes from the fitted {name} model, and includes the uncertainty of its parameters.{standing}"
        )],
        fit.notes(),
    ]
    .concat();
    Ok((args.input.blame(forecast(Predictor::Fitted(&fit), &data.events, horizon, options))?, name, basis))
}

pub fn run(args: &Args, session: &Session) -> Result<(), Failure> {
    protect(
        &[Some(&args.input.file), args.choice.model_file.as_ref(), args.choice.input.as_ref()],
        &[&args.html, &args.plot],
    )?;
    let (mut data, name) = (args.input.read(session)?, args.input.name());
    let from = args
        .from
        .as_ref()
        .map(|text| {
            data.axis
                .parse_time(text)
                .ok_or_else(|| Failure::Usage(format!("--from is '{text}', but it must be a time like the file's")))
        })
        .transpose()?;
    let options = given!(ForecastOptions::new().seed(session.global.seed).progress(session.progress.clone());
        from: from, above: args.above, paths: args.paths.map(|paths| paths as usize), cap: args.max_events);
    let horizon = args.horizon.as_ref().map(|text| length(&data, "--horizon", text)).transpose()?;
    let outlook = horizon.map(|horizon| predict(args, &mut data, horizon, &options, session)).transpose()?;
    let scores = args.holdout.map(|share| args.input.blame(holdout(&data, share, &options))).transpose()?;
    if let Some((result, _, basis)) = &outlook {
        save(&args.html, || forecast_page(Source::new(&data, &name, &command_line()), result, basis, args.above))?;
        save(&args.plot, || forecast_figure(&data, result))?;
    }
    let notes: Vec<String> =
        outlook.iter().flat_map(|(result, _, basis)| basis.iter().chain(&result.notes)).cloned().collect();

    let as_json = || {
        let ahead = outlook.iter().map(|(result, model, _)| {
            let (end, date) = (result.start + result.horizon, |time: f64| data.axis.date(time));
            json!({
                "model": model, "start": result.start, "end": end, "start_date": date(result.start), "end_date": date(end), "expected": result.expected,
                "quantiles": quantiles(result.quantiles.map(|count| count as u64)), "probability_at_least_one": result.probability_at_least_one,
                "time_to_next": quantiles(result.time_to_next), "next_date": quantiles(result.time_to_next.map(|wait| date(result.start + wait))),
                "probability_above": result.probability_above, "paths": result.paths, "capped": result.capped,
            })
        });
        let score = |one: &Holdout| {
            let counts = quantiles(one.forecast.quantiles.map(|count| count as u64));
            json!({ "model": one.name, "gain_per_event": one.gain, "observed": one.observed, "expected": one.forecast.expected, "quantiles": counts, "covered": one.covered })
        };
        json::document(
            &data,
            &notes,
            json::merged(
                ahead.chain(
                    scores.iter().map(|scores| json!({ "holdout": scores.iter().map(score).collect::<Vec<_>>() })),
                ),
            ),
        )
    };
    session.finish(as_json, || {
        let mut text = Text::about(&name, &data);
        if let Some((result, ..)) = &outlook {
            text.heading("Forecast");
            text.paragraphs(&[forecast_verdict(result, &data, args.above), notes.clone()].concat());
        }
        if let Some(scores) = &scores {
            let row = |one: &Holdout| {
                [
                    one.name.into(),
                    significant(one.gain, 3),
                    format!("{} to {}", one.forecast.quantiles[0], one.forecast.quantiles[2]),
                    if one.covered { "yes" } else { "no" }.into(),
                ]
            };
            text.heading(&format!(
                "Each model, fitted to the earlier events and scored on the last {}",
                scores[0].observed
            ));
            text.table(&table(
                ["model", "gain per event over poisson", "90% interval", "count inside"],
                scores.iter().map(row),
            ));
        }
        text.finish(&data.notes)
    })
}
