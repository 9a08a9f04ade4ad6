//! Helpers that the tests of several crates share. They panic where a test should fail.

use pointproc_core::{Covariates, Events, Trial, Window};
use pointproc_models::{Model, Spec};
use pointproc_simulate::Simulation;

/// Asserts that two numbers differ by at most `tolerance` times `scale`.
#[track_caller]
pub fn close_on(found: f64, wanted: f64, scale: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance * scale.abs(), "{found:e} is not {wanted:e}");
}

/// Asserts a relative error of at most `tolerance`.
#[track_caller]
pub fn close(found: f64, wanted: f64, tolerance: f64) {
    close_on(found, wanted, wanted, tolerance);
}

/// The window from 0 to `length`.
pub fn window(length: f64) -> Window {
    Window::new(0.0, length).unwrap()
}

/// The model with parameters such as `mu=1,alpha=2`.
pub fn model(name: &str, parameters: &str) -> Box<dyn Model> {
    Spec::new(name).parse(parameters).unwrap().build().unwrap()
}

/// The Hawkes model with that kernel and baseline.
pub fn hawkes(kernel: &str, baseline: &str, parameters: &str) -> Box<dyn Model> {
    let form = Spec::new("hawkes").with_option("kernel", kernel).with_option("baseline", baseline);
    form.parse(parameters).unwrap().build().unwrap()
}

/// One trial from 0 to `length`.
pub fn simulate(model: &dyn Model, length: f64, seed: u64) -> Events {
    simulate_trials(model, length, 1, seed)
}

/// Several such trials.
pub fn simulate_trials(model: &dyn Model, length: f64, trials: usize, seed: u64) -> Events {
    Simulation::new(model, window(length)).trials(trials).seed(seed).run().unwrap()
}

/// Events that suit the model of a family's example: one trial, or ten units if it has the covariate `x`.
pub fn simulate_example(model: &dyn Model, length: f64, seed: u64) -> Events {
    if model.spec().get("b_x").is_none() {
        return simulate(model, length, seed);
    }
    let unit = |number: u8| {
        let covariates = Covariates::fixed(["x".to_owned()].into(), &[-f64::from(number) / 2.0]).unwrap();
        Trial::new(window(length), Vec::new()).unwrap().with_covariates(covariates)
    };
    let fleet = Events::new((0..10).map(unit).collect(), 1).unwrap();
    Simulation::new(model, window(length)).like(&fleet).seed(seed).run().unwrap()
}
