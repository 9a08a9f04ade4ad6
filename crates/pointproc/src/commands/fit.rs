//! A model's parameters, with their uncertainty.

use pointproc_core::Keywords;
use pointproc_estimate::Fit;
use pointproc_models::internal::significant;
use serde_json::Value;

use super::Format;
use super::command::{Output, job};
use super::error::require;
use super::grouped::BinnedFit;
use super::input::Subject;
use super::model::{MODEL, named_model};
use super::{Choice, Fitting};
use super::{Command, Context, Error, Input, Render};
use crate::report::document::Document;
use crate::report::json;
use crate::report::{effects_figure, fit_figure};

const MODEL_FILE: Output =
    Output { name: "output", format: Format::Json, placeholder: "MODEL.json", help: "Saves the fit as a model file." };

pub(super) const COMMAND: Command = Command {
    name: "fit",
    about: "A model's parameters, with their uncertainty",
    examples: "Examples:
  pointproc fit ridgecrest.csv --model etas --mark M --output etas.json
  pointproc fit spikes.csv --model hawkes --plot links.svg
  pointproc fit fleet.csv --model power-law --method bayes
  pointproc fit bins.csv --grouped --method em",
    outputs: &[Output::PLOT, Output::HTML, MODEL_FILE],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `fit`.
    pub struct Request {
        /// The file holds durations in bins (lower, upper, count); the model is exponential or truncated-exponential.
        grouped: bool = false,
        /// The first iterate for grouped data.
        initial: f64 => Option<f64> = None; value("SCALE"),
        /// The model.
        choice: Choice = Choice::new(); under(MODEL),
        /// How it is fitted.
        fitting: Fitting = Fitting::new(); under("Fitting"),
        /// The events.
        input: Input = Input::new(),
    }
}

job!(input);
named_model!();

#[derive(Debug, Clone)]
enum Outcome {
    Events(Box<Subject>, Box<Fit>),
    Bins(Box<BinnedFit>),
}

/// The result of `fit`. Its JSON is a model file.
#[derive(Debug, Clone)]
pub struct Report {
    outcome: Outcome,
    command: String,
}

/// Reads the events and fits the model.
pub fn run(request: &Request, context: &Context) -> Result<Report, Error> {
    let Request { choice, fitting, input, .. } = request;
    let outcome = if request.grouped {
        let is_bare = choice.model_file.is_none() && choice.param.is_empty() && fitting.fix.is_empty();
        require(is_bare, "--grouped cannot be used with --model-file, --param or --fix")?;
        let method = fitting.options.clone().get("method");
        Outcome::Bins(BinnedFit::new(input, choice.model.as_deref(), method.as_deref(), request.initial)?.into())
    } else {
        require(request.initial.is_none(), "--initial needs --grouped")?;
        require(
            choice.param.is_empty(),
            "fit needs no starting values; to hold a parameter, use --fix in place of --param",
        )?;
        let mut data = input.read(context)?;
        let fit = fitting.fit(choice, input, &mut data, context)?;
        Outcome::Events(input.subject(data, context).into(), fit.into())
    };
    Ok(Report { outcome, command: context.command_line.clone() })
}

fn describe(subject: &Subject, fit: &Fit) -> Document {
    let data = &subject.data;
    let spec = fit.model().spec();
    let unusual = spec.options().filter(|option| !matches!(option.1, "exp" | "constant"));
    let variant: String = unusual.map(|(key, value)| format!(", {value} {key}")).collect();
    let mut document = subject.document();
    document.heading(format!("{}{variant}, by {}", spec.name(), fit.method()));
    document.line(fit.model().describe(data.events.span(), &data.axis));
    document.heading(format!("Parameters (intervals: {})", fit.interval_method()));
    document.parameters(fit, data);
    document.heading("Fit");
    document.line(format!("log-likelihood {:.3}, AIC {:.3}, {}", fit.log_likelihood(), fit.aic(), fit.stop()));
    let derived = fit.derived();
    for quantity in derived.iter().take(12) {
        let range =
            |[low, high]: [f64; 2]| format!(" (95% interval {} to {})", significant(low, 4), significant(high, 4));
        let interval = quantity.interval.map(range).unwrap_or_default();
        document.line(format!("{}: {}{interval}", quantity.name.replace('_', " "), significant(quantity.value, 4)));
    }
    let is_new = |name: &str| derived.iter().all(|quantity| quantity.name != name.trim_end_matches("_interval"));
    for detail in fit.details().iter().filter(|detail| is_new(detail.name())) {
        let values = match detail.values() {
            many if many.len() > 8 => "listed by --json".into(),
            few => few.iter().map(|value| significant(*value, 4)).collect::<Vec<_>>().join(", "),
        };
        document.line(format!("{}: {values}", detail.name().replace('_', " ")));
    }
    document.notes(fit.notes());
    document
}

impl Report {
    /// The fit, unless the data were grouped.
    pub fn fit(&self) -> Option<&Fit> {
        if let Outcome::Events(_, fit) = &self.outcome { Some(fit) } else { None }
    }

    fn document(&self) -> Document {
        match &self.outcome {
            Outcome::Events(subject, fit) => describe(subject, fit),
            Outcome::Bins(bins) => bins.document(),
        }
    }
}

impl Render for Report {
    fn text(&self) -> String {
        self.document().text()
    }

    fn html(&self) -> String {
        self.document().html(self.figure(), &self.command)
    }

    fn json(&self) -> Value {
        match &self.outcome {
            Outcome::Events(subject, fit) => json::document(&subject.data, fit.notes(), json::fit(fit, &subject.data)),
            Outcome::Bins(bins) => bins.json(),
        }
    }

    fn figure(&self) -> Option<String> {
        let Outcome::Events(subject, fit) = &self.outcome else { return None };
        effects_figure(fit.effects(), &subject.data).or_else(|| Some(fit_figure(&subject.data, fit.model())))
    }
}
