//! What the tasks share: paths, models from text, replication and rounding.

use pointproc::core::Stream;
use rand::RngExt;
use std::path::{Path, PathBuf};

use pointproc::models::{Model, Spec};
use pointproc::simulate::Simulation;
use pointproc::{Events, Window};
use rayon::prelude::*;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// A path inside the checkout.
pub fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(relative)
}

pub fn model(name: &str, parameters: &str) -> Result<Box<dyn Model>> {
    Ok(Spec::new(name).parse(parameters)?.build()?)
}

pub fn simulate(model: &dyn Model, end: f64, trials: usize, seed: u64) -> Result<Events> {
    Ok(Simulation::new(model, Window::new(0.0, end)?).trials(trials).seed(seed).run()?)
}

/// A draw from the exponential law of mean 1.
pub fn exponential(random: &mut Stream) -> f64 {
    -(1.0 - random.random::<f64>()).ln()
}

/// A draw from the standard normal law.
pub fn normal(random: &mut Stream) -> f64 {
    (2.0 * exponential(random)).sqrt() * (std::f64::consts::TAU * random.random::<f64>()).cos()
}

/// Runs a task once for each seed from 0, on all threads.
pub fn replicate<T: Send>(runs: usize, task: impl Fn(u64) -> Result<T> + Sync + Send) -> Result<Vec<T>> {
    (0..runs as u64).into_par_iter().map(task).collect()
}

/// The mean and the standard deviation.
pub fn moments(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let (n, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (n - 1.0)).sqrt())
}

/// A number to so many significant digits, or a dash if there is none.
pub fn digits(value: f64, count: usize) -> String {
    let text = format!("{value:.*e}", count - 1);
    match value.abs() {
        size if !size.is_finite() => "-".into(),
        ..1e-12 => "0".into(),
        1e-3..1e9 => text.parse::<f64>().map_or(text, |rounded| rounded.to_string()),
        _ => text,
    }
}
