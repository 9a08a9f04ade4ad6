//! Every model, with its formula, parameters and methods.

use pointproc_core::internal::Name;
use pointproc_estimate::{Estimator, estimators};
use pointproc_models::{Family, families, family};
use serde_json::{Value, json};

use super::command::job;
use super::{Command, Context, Error, Render};
use crate::report::document::Document;
use crate::report::table;

pub(super) const COMMAND: Command = Command {
    name: "models",
    about: "Every model, with its formula, parameters and methods",
    examples: "",
    outputs: &[],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `models`.
    pub struct Request {
        /// Shows this model alone.
        name: &str => Name = Name(None); value("NAME").positional(),
    }
}

job!();

const KERNELS: [[&str; 2]; 6] = [
    ["exp", "alpha·e^(−beta·s)"],
    ["sum-exp", "Σ alpha[k]·e^(−beta[k]·s)"],
    ["laguerre", "Σ alpha[k]·s^k·e^(−beta·s); an --input series acts through drive[k]"],
    ["weibull", "alpha times the Weibull density with that shape and scale"],
    ["power", "alpha·(s + c)^(−p)"],
    ["step", "alpha[k] for s between edges[k − 1] and edges[k]"],
];

/// The result of `models`.
#[derive(Debug, Clone)]
pub struct Report(&'static [Family]);

/// Lists the families, or the one that is named.
///
/// ```
/// use pointproc::commands::{Context, Render, models};
///
/// let report = models::run(&models::Request::new().name("poisson"), &Context::new())?;
/// assert_eq!(report.json()["models"][0]["parameters"][0], "rate");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails on a name that no family has.
pub fn run(request: &Request, _: &Context) -> Result<Report, Error> {
    Ok(Report(request.name.as_deref().map(family).transpose()?.map_or(families(), std::slice::from_ref)))
}

fn methods(family: &Family) -> Vec<&'static Estimator> {
    estimators().iter().filter(|estimator| estimator.models().contains(&family.name())).collect()
}

impl Report {
    fn document(&self) -> Document {
        let mut document = Document::default();
        for family in self.0 {
            document.heading(family.name());
            document.line(family.formula());
            document.line(format!("parameters: {}", family.parameters()));
            for estimator in methods(family) {
                document.entry(format!("--method {}: {}", estimator.method(), estimator.summary()));
            }
            if methods(family).is_empty() {
                document.line("It can be simulated, checked and forecast, but not fitted.");
            }
        }
        if self
            .0
            .iter()
            .any(|family| family.example(1).0.build().is_ok_and(|model| model.spec().option("kernel").is_some()))
        {
            document.heading("Kernels of hawkes (--kernel), at the lag s");
            document.table(table(["kernel", "effect"], KERNELS.map(|row| row.map(String::from))));
            document.line("With channels, mu is a list and alpha[i][j] is the effect of j on i.");
        }
        document
    }
}

impl Render for Report {
    fn text(&self) -> String {
        self.document().text()
    }

    fn json(&self) -> Value {
        let entry = |family: &Family| {
            let listed = family.parameters().split(", ").filter(|name| *name != "…");
            json!({
                "name": family.name(),
                "formula": family.formula(),
                "parameters": listed.map(|name| name.split('=').next()).collect::<Vec<_>>(),
                "methods": methods(family).into_iter().map(Estimator::method).collect::<Vec<_>>(),
            })
        };
        json!({ "format": 1, "models": self.0.iter().map(entry).collect::<Value>() })
    }

    fn html(&self) -> String {
        self.document().html(None, "pointproc models")
    }
}
