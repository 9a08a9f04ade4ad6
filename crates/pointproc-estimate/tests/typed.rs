//! The typed builders ask for just what the names do. Each family's example in its documentation checks the estimates.

use pointproc_estimate::typed::*;
use pointproc_estimate::{Fit, FitError, FitOptions, Solver, Status, fit};
use pointproc_testkit::{model, simulate, simulate_trials};

fn assert_same(typed: impl Into<Fit>, named: Result<Fit, FitError>) {
    let (typed, named) = (typed.into(), named.unwrap());
    assert_eq!((typed.method(), typed.model().spec()), (named.method(), named.model().spec()));
    assert_eq!((typed.estimates(), typed.notes()), (named.estimates(), named.notes()));
}

#[test]
fn every_kernel_and_baseline_is_that_of_its_name() {
    let events = simulate(&*model("hawkes", "mu=[0.5,0.5],alpha=[[1,0],[1,1]],beta=3"), 100.0, 0);
    let named = FitOptions::new;
    // Each setting must also undo the one before it.
    let mut builder = HawkesFit::new();
    for (kernel, options) in [
        (KernelKind::Step { edges: vec![0.2, 1.0] }, named().kernel("step").fix("edges=[0.2,1]").unwrap()),
        (KernelKind::ExpPerPair, named().per_pair(true)),
        (KernelKind::SumExp { terms: 2 }, named().kernel("sum-exp")),
        (KernelKind::Laguerre { terms: 2 }, named().kernel("laguerre").terms(2)),
        (KernelKind::Weibull, named().kernel("weibull")),
        (KernelKind::Power, named().kernel("power")),
        (KernelKind::Exp, named()),
    ] {
        builder = builder.kernel(kernel);
        let typed = builder.fit(&events).unwrap();
        let weights: Vec<f64> = typed.alpha_between(1, 0).iter().map(|weight| weight.value).collect();
        assert_eq!(weights, typed.model().alpha(1, 0));
        assert_same(typed, fit("hawkes", &events, &options));
    }
    for (baseline, options) in [
        (
            BaselineKind::Periodic { period: 9.0, harmonics: 2 },
            named().baseline("periodic").order(2).fix("period=9").unwrap(),
        ),
        (BaselineKind::Piecewise { breaks: vec![40.0] }, named().baseline("piecewise").fix("breaks=40").unwrap()),
        (BaselineKind::LogLinear, named().baseline("log-linear")),
        (BaselineKind::Constant, named()),
    ] {
        builder = builder.baseline(baseline);
        assert_same(builder.fit(&events).unwrap(), fit("hawkes", &events, &options));
    }
}

#[test]
fn every_solver_is_the_method_of_its_name() {
    let events = simulate(&*model("hawkes", "mu=0.5,alpha=2,beta=4"), 100.0, 0);
    let by = |method: &str| FitOptions::new().method(method);
    let mut hawkes = HawkesFit::new();
    for (solver, options) in [
        (HawkesSolver::Mcmc { draws: 200 }, by("mcmc").draws(200)),
        (HawkesSolver::Newton, by("newton")),
        (HawkesSolver::Bfgs, by("bfgs")),
        (HawkesSolver::Em, by("em")),
    ] {
        hawkes = hawkes.solver(solver);
        assert_same(hawkes.fit(&events).unwrap(), fit("hawkes", &events, &options));
    }
    let steps = hawkes.solver(HawkesSolver::LeastSquares).kernel(KernelKind::Step { edges: vec![0.5] });
    assert_eq!(steps.fit(&events).unwrap().method(), "least-squares");
    for (solver, options) in [
        (MinoSolver::Mcmc { draws: 200 }, by("mcmc").draws(200)),
        (MinoSolver::Newton, by("newton")),
        (MinoSolver::Bfgs, by("bfgs")),
        (MinoSolver::RandomSearch, by("rsm")),
        (MinoSolver::RandomDraws, by("random-draws")),
        (MinoSolver::Em, by("em")),
    ] {
        assert_same(MinoFit::new().solver(solver).fit(&events).unwrap(), fit("mino", &events, &options));
    }
    for (solver, options) in [
        (
            PowerLawSolver::Bayes { shape_prior: Some([0.5, 2.0]), draws: 300 },
            by("bayes").shape_prior([0.5, 2.0]).draws(300),
        ),
        (PowerLawSolver::MaximumLikelihood, by("newton")),
        (PowerLawSolver::MinimumDistance, by("min-distance")),
    ] {
        assert_same(PowerLawFit::new().solver(solver).fit(&events).unwrap(), fit("power-law", &events, &options));
    }
    let quakes = simulate(&*model("etas", "mu=0.5,k=0.02,c=0.01,alpha=1,p=1.4,m0=3"), 100.0, 0);
    assert_same(EtasFit::new().solver(Solver::Bfgs).fit(&quakes).unwrap(), fit("etas", &quakes, &by("bfgs")));
}

#[test]
fn the_last_hold_counts_and_channels_are_refused_where_a_parameter_is_one_number() {
    let events = simulate_trials(&*model("poisson", "rate=1"), 20.0, 3, 0);
    let held = PowerLawFit::new().hold_shape(3.0).hold_shape(1.0).fit(&events).unwrap();
    assert_eq!((held.shape().value, held.shape().status), (1.0, Status::Fixed));
    assert!((held.scale().value * events.mean_rate() - 1.0).abs() < 1e-6 && held.theta().is_none());
    let two = simulate(&*model("poisson", "rate=[1,2]"), 20.0, 0);
    assert!(matches!(PoissonFit::new().fit(&two), Err(FitError::Unsuited { .. })));
}
