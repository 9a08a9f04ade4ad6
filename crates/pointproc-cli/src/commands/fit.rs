use std::path::PathBuf;

use pointproc::estimate::grouped::Grouped;
use pointproc::io::read_bins;
use pointproc::models::internal::significant;
use pointproc::report::{fit_figure, table};
use serde_json::json;

use crate::failure::{Failure, usage};
use crate::input::Input;
use crate::json;
use crate::model::{Choice, Fitting};
use crate::session::{Session, protect, save};
use crate::text::Text;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pointproc fit ridgecrest.csv --model etas --mark M --output etas.json
  pointproc fit spikes.csv --model hawkes --plot links.svg
  pointproc fit fleet.csv --model power-law --method bayes
  pointproc fit bins.csv --grouped --method em")]
pub struct Args {
    /// Saves the fit as a model file
    #[arg(long, short, value_name = "MODEL.json")]
    output: Option<PathBuf>,
    /// Writes the figure of the fit
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// The file holds durations in bins (lower, upper, count); the model is exponential or truncated-exponential
    #[arg(long, conflicts_with_all = ["plot", "model_file", "param", "fix"])]
    grouped: bool,
    /// The first iterate for grouped data
    #[arg(long, requires = "grouped", value_name = "SCALE")]
    initial: Option<f64>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    input: Input,
}

fn grouped(args: &Args, session: &Session) -> Result<(), Failure> {
    let (model, method) =
        (args.choice.model.as_deref().unwrap_or("exponential"), args.fitting.method.as_deref().unwrap_or("newton"));
    if !matches!((model, method), ("exponential" | "truncated-exponential", "newton" | "em")) {
        return usage("grouped data take the model exponential or truncated-exponential, and the method newton or em");
    }
    let (edges, counts) = read_bins(&args.input.file, &args.input.options(session))?;
    let (total, last) = (counts.iter().sum::<f64>(), edges[edges.len() - 1]);
    let summary = json!({ "events": total as u64, "start": edges[0], "end": last, "unit": null, "channels": 1, "trials": 1, "bins": counts.len() });
    let notes = Vec::from_iter((model == "exponential" && last.is_finite()).then(|| format!("No duration is taken to lie beyond {last}. If longer ones could not be seen, give --model truncated-exponential.")));
    let bins = Grouped::new(edges, counts).map_err(|error| Failure::Data(format!("{}: {error}", args.input.name())))?;
    let bins = if model == "exponential" { bins } else { bins.truncated() };
    let fit = args.input.blame(if method == "em" { bins.em(args.initial) } else { bins.newton(args.initial) })?;
    let result = json!({
        "format": 1, "data": summary, "notes": notes, "model": model, "method": method, "parameters": { "scale": fit.scale },
        "standard_errors": { "scale": fit.standard_error }, "intervals": { "scale": fit.interval }, "log_likelihood": fit.log_likelihood,
        "aic": 2.0 - 2.0 * fit.log_likelihood, "converged": fit.converged, "iterates": fit.iterates,
    });
    save(&args.output, || format!("{result:#}\n"))?;
    session.finish(
        || result.clone(),
        || {
            let (mut text, [low, high]) = (Text::default(), fit.interval.map(|end| significant(end, 5)));
            text.heading(&format!(
                "{}: {total} durations in bins. {model}, by {method}{}",
                args.input.name(),
                if fit.converged { "" } else { ", which did not converge" }
            ));
            text.table(&table(
                ["parameter", "estimate", "std. error", "95% interval"],
                [[
                    "scale".into(),
                    significant(fit.scale, 7),
                    significant(fit.standard_error, 3),
                    format!("{low} to {high}"),
                ]],
            ));
            text.line(&format!(
                "Iterates: {}",
                fit.iterates.iter().take(12).map(|value| significant(*value, 7)).collect::<Vec<_>>().join(", ")
            ));
            text.finish(&notes)
        },
    )
}

pub fn run(args: &Args, session: &Session) -> Result<(), Failure> {
    protect(
        &[Some(&args.input.file), args.choice.model_file.as_ref(), args.choice.input.as_ref()],
        &[&args.output, &args.plot],
    )?;
    if args.grouped {
        return grouped(args, session);
    }
    if args.choice.model_file.is_none() && args.choice.has_parameters() {
        return usage("fit needs no starting values; to hold a parameter, use --fix in place of --param");
    }
    let mut data = args.input.read(session)?;
    let fit = args.fitting.fit(&args.choice, &args.input, &mut data, session)?;
    let as_json = || json::document(&data, fit.notes(), json::fit(&fit, &data));
    save(&args.output, || format!("{:#}\n", as_json()))?;
    save(&args.plot, || fit_figure(&data, fit.model()))?;
    session.finish(as_json, || {
        let (mut text, spec) = (Text::about(&args.input.name(), &data), fit.model().spec());
        let variant: String = spec
            .options()
            .filter(|option| !matches!(option.1, "exp" | "constant"))
            .map(|(key, value)| format!(", {value} {key}"))
            .collect();
        text.heading(&format!("{}{variant}, by {}", spec.name(), fit.method()));
        text.line(&fit.model().describe(data.events.span(), &data.axis));
        text.heading(&format!("Parameters (intervals: {})", fit.interval_method()));
        text.parameters(&fit, &data);
        text.heading("Fit");
        text.line(&format!("log-likelihood {:.3}, AIC {:.3}, {}", fit.log_likelihood(), fit.aic(), fit.stop()));
        for detail in fit.details() {
            let values = if detail.values().len() > 8 {
                "listed by --json".into()
            } else {
                detail.values().iter().map(|value| significant(*value, 4)).collect::<Vec<_>>().join(", ")
            };
            text.line(&format!("{}: {values}", detail.name().replace('_', " ")));
        }
        text.finish(data.notes.iter().chain(fit.notes()))
    })
}
