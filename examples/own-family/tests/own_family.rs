//! What an outside family gets from pointproc.

use std::sync::Arc;

use pointproc::commands::{Context, Input, Render, forecast};
use pointproc::estimate::{FitOptions, Intervals, Learner, MaximumLikelihood, Solver, Status};
use pointproc::models::{Model, Spec};
use pointproc::simulate::Simulation;
use pointproc::{AnalyzeOptions, Events, FindingKind, Window, analyze};
use pointproc_own_family::{Gompertz, GompertzFamily};

const TRUTH: Gompertz = Gompertz { rate: 0.2, wear: 1.0 };

fn simulated(model: &dyn Model, end: f64) -> Events {
    Simulation::new(model, Window::new(0.0, end).unwrap()).run().unwrap()
}

fn own() -> Vec<Arc<dyn Learner>> {
    vec![Arc::new(MaximumLikelihood::new(GompertzFamily))]
}

/// The highest log-likelihood at one `wear`, for which the best rate has a closed form.
fn profile(events: &Events, wear: f64) -> f64 {
    let times = [&[0.0], events.trials()[0].offsets(), &[events.span().end()]].concat();
    let gaps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let count = events.count() as f64;
    let rate = count / gaps.iter().map(|gap| (wear * gap).exp_m1() / wear).sum::<f64>();
    count * (rate.ln() - 1.0) + wear * times[events.count()]
}

#[test]
fn both_solvers_find_the_maximum_and_its_profile_interval() {
    let events = simulated(&TRUTH, 100.0);
    let highest = (1..3000).map(|step| profile(&events, f64::from(step) / 1000.0)).fold(f64::MIN, f64::max);
    for solver in [Solver::Newton, Solver::Bfgs] {
        let learner = MaximumLikelihood::new(GompertzFamily).solver(solver);
        let fit = learner.fit(&events, &FitOptions::new().intervals(Intervals::Profile)).unwrap();
        assert!(fit.converged() && (fit.log_likelihood() - highest).abs() < 1e-4, "{fit:?}");
        for end in fit.estimate("wear").unwrap().interval.unwrap() {
            assert!((2.0 * (highest - profile(&events, end)) - 3.841).abs() < 0.01, "{solver:?} at {end}");
        }
    }
}

#[test]
fn a_parameter_can_be_held_or_end_on_its_boundary() {
    let bursts = Spec::new("gamma-renewal").parse("shape=0.5,scale=2").unwrap().build().unwrap();
    let events = simulated(&*bursts, 300.0);
    let learner = MaximumLikelihood::new(GompertzFamily);
    let cases = [(FitOptions::new(), Status::Boundary), (FitOptions::new().fix("wear=0").unwrap(), Status::Fixed)];
    for (options, status) in cases {
        let fit = learner.fit(&events, &options).unwrap();
        assert!(fit.converged() && fit.estimates()[1].status == status, "{fit:?}");
        assert!((fit.estimates()[0].value / events.mean_rate() - 1.0).abs() < 1e-4);
    }
}

#[test]
fn it_wins_analyze_on_its_own_data_and_no_other() {
    let options = AnalyzeOptions::new().learners(own());
    let analysis = analyze(&simulated(&TRUTH, 3000.0).into(), &options).unwrap();
    let best = &analysis.candidates[0];
    assert_eq!((best.name, best.passes()), ("gompertz-renewal", Some(true)));
    assert_eq!(analysis.findings.iter().map(|finding| finding.kind).collect::<Vec<_>>(), [FindingKind::Refractory]);
    assert!(analysis.verdict[0].contains("doubles every"), "{:?}", analysis.verdict);

    let lognormal = Spec::new("lognormal-renewal").parse("mu=0,sigma=0.5").unwrap().build().unwrap();
    assert_eq!(
        analyze(&simulated(&*lognormal, 1000.0).into(), &options).unwrap().candidates[0].name,
        "lognormal-renewal"
    );
    assert!(analyze(&simulated(&TRUTH, 50.0).into(), &options.learners([own(), own()].concat())).is_err());
}

#[test]
fn it_makes_the_forecast_and_is_scored_on_held_out_events() {
    let events = simulated(&TRUTH, 3000.0);
    let wanted = 300.0 * events.mean_rate();
    let request = forecast::Request::new().input(Input::of("events", events)).horizon("300").holdout(0.2).paths(400);
    let found = forecast::run(&request, &Context::new().learners(own())).unwrap().json();
    assert_eq!(found["model"], "gompertz-renewal");
    assert!((found["expected"].as_f64().unwrap() / wanted - 1.0).abs() < 0.02, "{found}");
    assert!(found["holdout"].as_array().unwrap().iter().any(|row| row["model"] == "gompertz-renewal"), "{found}");
}
