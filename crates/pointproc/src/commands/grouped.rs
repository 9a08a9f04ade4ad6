//! The fit of durations that were counted in bins.

use pointproc_estimate::grouped::{Grouped, GroupedFit};
use pointproc_estimate::internal::Level;
use pointproc_io::read_bins;
use pointproc_models::internal::significant;
use serde_json::{Value, json};

use super::error::{Error, require};
use super::{Context, Input};
use crate::report::document::Document;
use crate::report::table;
use crate::wording::at_level;

#[derive(Debug, Clone)]
pub(super) struct BinnedFit {
    name: String,
    model: String,
    method: String,
    edges: Vec<f64>,
    total: f64,
    fit: GroupedFit,
    level: Level,
    notes: Vec<String>,
}

impl BinnedFit {
    pub(super) fn new(
        input: &Input,
        model: Option<&str>,
        method: Option<&str>,
        initial: Option<f64>,
        level: Option<f64>,
        context: &Context,
    ) -> Result<Self, Error> {
        let model = model.unwrap_or("exponential");
        let method = method.unwrap_or("newton");
        require(
            matches!((model, method), ("exponential" | "truncated-exponential", "newton" | "em")),
            "grouped data take the model exponential or truncated-exponential, and the method newton or em",
        )?;
        let name = input.name();
        let (edges, counts) = read_bins(input.path()?, &context.reading(input.reading.clone()))?;
        let total = counts.iter().sum();
        let last = edges[edges.len() - 1];
        let mut bins = Grouped::new(edges.clone(), counts).map_err(|error| Error::Data(format!("{name}: {error}")))?;
        let mut notes = Vec::from_iter(context.usage.warning());
        if model != "exponential" {
            bins = bins.truncated();
        } else if last.is_finite() {
            notes.push(format!(
                "No duration is taken to lie beyond {last}. If longer ones could not be seen, give --model \
                 truncated-exponential."
            ));
        }
        let level = Level::new(level)?;
        let mut fit = input.blame(if method == "em" { bins.em(initial) } else { bins.newton(initial) })?;
        fit.interval = [-level.z(), level.z()].map(|z| fit.scale * (z * fit.standard_error / fit.scale).exp());
        Ok(Self { name, model: model.into(), method: method.into(), edges, total, fit, level, notes })
    }

    pub(super) fn document(&self) -> Document {
        let Self { name, model, method, total, fit, .. } = self;
        let mut document = Document::default();
        let trouble = if fit.converged { "" } else { ", which did not converge" };
        document.heading(format!("{name}: {total} durations in bins. {model}, by {method}{trouble}"));
        let [low, high] = fit.interval.map(|end| significant(end, 5));
        let row =
            ["scale".into(), significant(fit.scale, 7), significant(fit.standard_error, 3), format!("{low} to {high}")];
        document
            .table(table(["parameter", "estimate", "std. error", &at_level(self.level.value(), "interval")], [row]));
        let iterates: Vec<String> = fit.iterates.iter().take(12).map(|value| significant(*value, 7)).collect();
        document.line(format!("Iterates: {}", iterates.join(", ")));
        document.notes(&self.notes);
        document
    }

    pub(super) fn json(&self) -> Value {
        let fit = &self.fit;
        let bins = self.edges.len() - 1;
        json!({
            "format": 1,
            "data": {
                "events": self.total as u64,
                "start": self.edges[0],
                "end": self.edges[bins],
                "unit": null,
                "channels": 1,
                "trials": 1,
                "bins": bins,
            },
            "notes": self.notes,
            "model": self.model,
            "method": self.method,
            "parameters": { "scale": fit.scale },
            "standard_errors": { "scale": fit.standard_error },
            "intervals": { "scale": fit.interval },
            "log_likelihood": fit.log_likelihood,
            "aic": 2.0 - 2.0 * fit.log_likelihood,
            "converged": fit.converged,
            "iterates": fit.iterates,
        })
    }
}
