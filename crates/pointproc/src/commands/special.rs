//! The two special functions in which the moments of the Mino law are written.

use pointproc_models::internal::significant;
use pointproc_special::{gamma_star, ln_gamma_star, ln_lower_gamma, lower_gamma};
use serde_json::{Value, json};

use super::command::job;
use super::error::{require, usage};
use super::{Command, Context, Error, Render};
use crate::report::document::Document;
use crate::report::table;

pub(super) const COMMAND: Command = Command {
    name: "special",
    about: "Γ*(x; a) and the lower incomplete gamma function γ(x; a)",
    examples: "Γ*(x; a) is the integral of z^(a−1)·exp(z) from 0 to x, and γ(x; a) that of z^(a−1)·exp(−z).

Example:
  pointproc special --shape 0.5 --at 1,2,1000",
    outputs: &[],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `special`.
    pub struct Request {
        /// The shape a.
        shape: f64 => Option<f64> = None; value("A").required().signed(),
        /// The upper limits x.
        at: Vec<f64> = Vec::new(); value("X,…").list().required().signed(),
    }
}

job!();

/// The result of `special`.
#[derive(Debug, Clone)]
pub struct Report {
    shape: f64,
    limits: Vec<f64>,
}

/// Checks the arguments. The functions are evaluated when the report is rendered.
///
/// They are Γ\*(x; a) = ∫₀ˣ z^(a−1)·e^z dz and γ(x; a) = ∫₀ˣ z^(a−1)·e^(−z) dz.
///
/// ```
/// use pointproc::commands::{Context, Render, special};
///
/// let json = special::run(&special::Request::new().shape(1.0).at(vec![2.0]), &Context::new())?.json();
/// assert!((json["gamma_star"][0].as_f64().unwrap() - (f64::exp(2.0) - 1.0)).abs() < 1e-12);
/// assert!((json["lower_gamma"][0].as_f64().unwrap() - (1.0 - f64::exp(-2.0))).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails unless the shape is positive and finite, and there are limits, all finite and at least 0.
pub fn run(request: &Request, _: &Context) -> Result<Report, Error> {
    let Some(shape) = request.shape.filter(|shape| shape.is_finite() && *shape > 0.0) else {
        return usage("--shape must be a positive number");
    };
    require(!request.at.is_empty(), "give the upper limits with --at")?;
    if let Some(limit) = request.at.iter().find(|limit| !(limit.is_finite() && **limit >= 0.0)) {
        return usage(format!("--at has {limit}, but a limit must be a finite number of at least 0"));
    }
    Ok(Report { shape, limits: request.at.clone() })
}

impl Report {
    fn column(&self, function: fn(f64, f64) -> f64) -> Vec<f64> {
        self.limits.iter().map(|&limit| function(self.shape, limit)).collect()
    }

    fn document(&self) -> Document {
        let shown = |value: f64| match value {
            f64::INFINITY => "too large".into(),
            f64::NEG_INFINITY => "-infinity".into(),
            _ => significant(value, 8),
        };
        let row = |&x: &f64| {
            let a = self.shape;
            let positive = |value: f64| if value == 0.0 && x > 0.0 { "too small".into() } else { shown(value) };
            let [star, lower] = [gamma_star(a, x), lower_gamma(a, x)].map(positive);
            [shown(x), star, shown(ln_gamma_star(a, x)), lower, shown(ln_lower_gamma(a, x))]
        };
        let mut document = Document::default();
        document.line(format!("With the shape a = {}:", self.shape));
        document.table(table(["x", "Γ*(x; a)", "ln Γ*", "γ(x; a)", "ln γ"], self.limits.iter().map(row)));
        document
    }
}

impl Render for Report {
    fn text(&self) -> String {
        self.document().text()
    }

    fn html(&self) -> String {
        self.document().html(None, "")
    }

    fn json(&self) -> Value {
        json!({
            "format": 1,
            "shape": self.shape,
            "x": self.limits,
            "gamma_star": self.column(gamma_star),
            "log_gamma_star": self.column(ln_gamma_star),
            "lower_gamma": self.column(lower_gamma),
            "log_lower_gamma": self.column(ln_lower_gamma),
        })
    }
}
