//! Every estimator against simulated truth, and against the other estimators of the same model.

use pointproc_core::{Event, Events, Trial, Window};
use pointproc_estimate::grouped::Grouped;
use pointproc_estimate::*;
use pointproc_models::{Hawkes, Jump, Model, Spec};
use pointproc_simulate::Simulation;
use pointproc_testkit::{hawkes, model, simulate, simulate_example};

/// About 200 estimates are held to 4.5 standard errors: right code fails this file once in 700 seeds.
#[track_caller]
fn assert_recovers(fit: &Fit, truth: &Spec) {
    assert!(fit.converged(), "{} {}: {:?}", truth.name(), fit.method(), fit.notes());
    for (estimate, wanted) in fit.estimates().iter().zip(truth.values()).filter(|pair| pair.0.status != Status::Fixed) {
        let [low, high] = estimate.interval.unwrap_or_else(|| panic!("{estimate:?} of {truth:?}"));
        let reach = if wanted < estimate.value { estimate.value - low } else { high - estimate.value };
        assert!(
            (estimate.value - wanted).abs() <= reach * 4.5 / 1.96,
            "{} {estimate:?} misses {wanted} in {truth:?}",
            fit.method()
        );
    }
}

#[test]
fn every_registered_estimator_recovers_the_truth() {
    for (estimator, model) in
        estimators().iter().flat_map(|estimator| estimator.models().iter().map(move |model| (estimator, *model)))
    {
        let (truth, window, options, _) = estimator.trial_case(model, 3000).unwrap();
        let events = simulate_example(&*truth.build().unwrap(), window.length(), 1);
        let fitted = fit(model, &events, &options).unwrap();
        if let [covariate] = fitted.covariates() {
            // Its likelihood is a partial one, and its steps are its own.
            assert!((covariate.coefficient - truth.get("b_x").unwrap()[0]).abs() < 4.5 * covariate.standard_error);
            continue;
        }
        if fitted.effects().is_empty() {
            assert_recovers(&fitted, &truth);
        } else {
            // The weights depend on the knots, so the fit is judged by how well it does on new events.
            let truth = truth.build().unwrap();
            let new = simulate(&*truth, window.length(), 2);
            assert!(
                truth.log_likelihood(&new) - fitted.model().log_likelihood(&new) < 2.0 * fitted.effective_parameters()
            );
        }
        assert!(
            (fitted.log_likelihood() - fitted.model().log_likelihood(&events)).abs() < 1e-6,
            "{model} {}",
            estimator.method()
        );
        if matches!(estimator.method(), "bfgs" | "em" | "rsm") {
            let newton = fit(model, &events, &options.clone().method("newton")).unwrap();
            assert!((fitted.log_likelihood() - newton.log_likelihood()).abs() < 1e-4, "{model} {}", estimator.method());
        }
    }
}

#[test]
fn every_kernel_and_baseline_is_recovered_without_starting_values() {
    for truth in [
        hawkes("sum-exp", "constant", "mu=0.5,alpha=[0.04,30],beta=[0.1,100]"),
        hawkes("laguerre", "constant", "mu=1,alpha=[0.6,0.3,1],beta=2"),
        hawkes(
            "laguerre",
            "constant",
            &format!(
                "mu=1,alpha=[0.4,0.8],beta=2,drive=[5,9],input_times={:?}",
                (0..400).map(|k| 9 * k).collect::<Vec<_>>()
            ),
        ),
        hawkes("weibull", "constant", "mu=1,alpha=0.4,shape=2,scale=0.3"),
        hawkes("power", "constant", "mu=1,alpha=0.03,c=0.02,p=1.5"),
        hawkes("step", "constant", "mu=1,alpha=[1,0.4],edges=[0.2,1]"),
        hawkes("exp", "constant", "mu=1,alpha=0.6,beta=3,mark_alpha=1,m0=2"),
        hawkes("exp", "log-linear", "mu=2,alpha=1,beta=3,trend=-0.0005"),
        hawkes("exp", "periodic", "mu=1,alpha=1,beta=3,period=50,cos1=0.5,sin1=-0.7"),
        hawkes("exp", "piecewise", "mu=[1,0.3,2],breaks=[1000,2500],alpha=1,beta=3"),
        hawkes("exp", "constant", "mu=[1,1],alpha=[[0.4,2],[3,0.8]],beta=[[1,6],[12,3]]"),
        hawkes("exp", "constant", "mu=[1,2,1],alpha=[[1,0,0.5],[-3,0.2,0],[0,1.5,-0.4]],beta=4"),
    ] {
        let events = simulate(&*truth, 4000.0, 2);
        let truth = truth.spec();
        let fitted = fit("hawkes", &events, &FitOptions::new().structure_of(&truth)).unwrap();
        assert_recovers(&fitted, &truth);
        assert!((fitted.log_likelihood() - fitted.model().log_likelihood(&events)).abs() < 1e-5, "{truth:?}");
        assert!(fitted.log_likelihood() > truth.build().unwrap().log_likelihood(&events));
    }
}

#[test]
fn the_search_over_beta_finds_the_highest_maximum() {
    for (model, seed) in ["hawkes", "mino"].into_iter().flat_map(|model| (0..40).map(move |seed| (model, seed))) {
        let events = simulate(&*pointproc_testkit::model("poisson", "rate=1"), 150.0, seed);
        let options = FitOptions::new().intervals(Intervals::Wald);
        let free = fit(model, &events, &options).unwrap();
        assert!(free.converged(), "{model} {seed} {:?}", free.estimates());
        for beta in (0..40).map(|k| 0.01 * 1.35f64.powi(k)).filter(|beta| beta * events.finest_scale() < 1.0) {
            let held = fit(model, &events, &options.clone().fix_values("beta", &[beta])).unwrap();
            assert!(
                held.log_likelihood() < free.log_likelihood() + 1e-6,
                "{model} {seed} at {beta}: {} > {:?}",
                held.log_likelihood(),
                free
            );
        }
    }
}

/// Six channels and 6,000 events are enough for the screen. Each channel drives the next and holds back the one before.
#[test]
fn the_screen_for_many_channels_finds_the_highest_maximum() {
    for beta in [0.3, 4.0, 200.0] {
        let link = |to: usize, from: usize| beta * [0.0, 0.3, 0.0, 0.0, 0.0, -0.02][(6 + to - from) % 6];
        let alpha: Vec<Vec<f64>> = (0..6).map(|to| (0..6).map(|from| link(to, from)).collect()).collect();
        let truth = hawkes("exp", "constant", &format!("mu=[1,1,1,1,1,1],alpha={alpha:?},beta={beta}")).spec();
        let events = simulate(&*truth.build().unwrap(), 800.0, 1);
        let free = fit("hawkes", &events, &FitOptions::new()).unwrap();
        assert_recovers(&free, &truth);
        for held in (0..12).map(|k| 0.02 * 2.7f64.powi(k)) {
            let held = fit("hawkes", &events, &FitOptions::new().fix_values("beta", &[held])).unwrap();
            assert!(held.log_likelihood() < free.log_likelihood() + 1e-6, "{beta}: {held:?}");
        }
    }
}

#[test]
fn independent_channels_get_no_extreme_decay_and_a_warning() {
    let warned = |fit: &Fit| fit.notes().iter().any(|note| note.contains("may be independent"));
    let steady = Spec::new("poisson").parse(&format!("rate={:?}", [1; 20])).unwrap();
    let fitted = fit("hawkes", &simulate(&*steady.build().unwrap(), 1000.0, 1), &FitOptions::new()).unwrap();
    let beta = fitted.estimate("beta").unwrap().value;
    assert!(warned(&fitted) && (0.02..1000.0).contains(&beta), "{beta} {:?}", fitted.notes());
    let linked = simulate(&*hawkes("exp", "constant", "mu=[1,1],alpha=[[0,1],[0,0]],beta=4"), 1000.0, 1);
    assert!(!warned(&fit("hawkes", &linked, &FitOptions::new()).unwrap()));
}

#[test]
fn profile_intervals_end_where_the_deviance_says() {
    let events = simulate(&*model("mino", "mu=2.4,alpha=-0.9,beta=10"), 200.0, 3);
    let free = fit("mino", &events, &FitOptions::new()).unwrap();
    assert_eq!(free.interval_method(), "profile");
    for estimate in free.estimates() {
        for end in estimate.interval.unwrap().into_iter().filter(|&end| end != -1.0) {
            let held = fit("mino", &events, &FitOptions::new().fix_values(&estimate.name, &[end])).unwrap();
            assert!((2.0 * (free.log_likelihood() - held.log_likelihood()) - 3.8415).abs() < 0.01, "{estimate:?}");
            assert_eq!(held.estimate(&estimate.name).map(|held| (held.value, held.status)), Some((end, Status::Fixed)));
        }
    }
}

#[test]
fn regular_events_leave_hawkes_on_its_boundary() {
    let clockwork =
        Events::from_times(Window::new(0.0, 500.0).unwrap(), (0..500).map(|k| f64::from(k) + 0.1).collect()).unwrap();
    let fitted = fit("hawkes", &clockwork, &FitOptions::new()).unwrap();
    let statuses: Vec<_> =
        fitted.estimates().iter().map(|estimate| (estimate.status, estimate.standard_error.is_some())).collect();
    assert_eq!(statuses, [(Status::Estimated, true), (Status::Boundary, false), (Status::Unidentified, false)]);
}

#[test]
fn small_rates_converge_on_every_seed() {
    let truth = Hawkes::exponential(0.01, 0.02, 0.025).unwrap().spec();
    for seed in 0..200 {
        let fitted = fit("hawkes", &simulate(&*truth.build().unwrap(), 3000.0, seed), &FitOptions::new()).unwrap();
        assert!(fitted.converged() && fitted.estimates().iter().all(|estimate| estimate.value.is_finite()), "{seed}");
    }
}

#[test]
fn twenty_events_in_two_channels_give_a_finite_fit_and_a_warning() {
    let times = [
        0.0, 7.0, 19.0, 19.004, 31.0, 44.0, 50.0, 66.0, 71.0, 85.0, 93.0, 93.004, 108.0, 117.0, 130.0, 139.0, 151.0,
        160.0, 172.0, 180.0,
    ];
    let trial = Trial::from_events(
        Window::new(0.0, 180.0).unwrap(),
        times.iter().enumerate().map(|(k, &t)| Event::new(t, k % 2, None)),
    )
    .unwrap();
    let fitted = fit("hawkes", &Events::new(vec![trial], 2).unwrap(), &FitOptions::new()).unwrap();
    assert!(
        fitted.estimates().iter().all(|estimate| estimate.value.is_finite())
            && fitted.notes().iter().any(|note| note.contains("few"))
    );
}

#[test]
fn a_baseline_of_170_pieces_gives_an_empty_piece_the_rate_zero() {
    let events = simulate(&*hawkes("exp", "piecewise", "mu=[2,0,2],breaks=[790,830],alpha=1.5,beta=3"), 1700.0, 1);
    let fitted = fit("hawkes", &events, &FitOptions::new().baseline("piecewise").pieces(170)).unwrap();
    assert!(fitted.converged() && events.count() > 6000);
    assert_eq!(fitted.estimate("mu[81]").map(|piece| (piece.value, piece.status)), Some((0.0, Status::Boundary)));
}

#[test]
fn the_l1_penalty_keeps_the_real_links_and_em_shares_out_the_events() {
    let events =
        simulate(&*hawkes("exp", "constant", "mu=[1,1,1],alpha=[[0,1.5,0],[0,0,-1],[0,0,0]],beta=4"), 3000.0, 1);
    let sparse = fit("hawkes", &events, &FitOptions::new().penalty(400.0)).unwrap().model().spec();
    let signs: Vec<i8> =
        sparse.get("alpha").unwrap().iter().map(|&alpha| i8::from(alpha > 0.0) - i8::from(alpha < 0.0)).collect();
    assert_eq!(signs, [0, 1, 0, 0, 0, -1, 0, 0, 0]);

    let em = fit("hawkes", &events, &FitOptions::new().method("em")).unwrap();
    let expected: f64 = em.model().spec().get("mu").unwrap().iter().sum::<f64>() * 3000.0;
    assert!(
        em.converged() && (em.detail("background_probability").unwrap().iter().sum::<f64>() - expected).abs() < 0.5
    );
}

#[test]
fn the_power_law_matches_its_closed_forms() {
    let times = vec![2.0, 9.0, 14.0, 30.0, 55.0, 61.0, 120.0, 200.0];
    let z: f64 = times.iter().map(|t: &f64| (200.0 / t).ln()).sum();
    let events = Events::from_times(Window::new(0.0, 200.0).unwrap(), times).unwrap();
    let close = |found: f64, wanted: f64| assert!((found / wanted - 1.0).abs() < 2e-3, "{found} is not {wanted}");
    let (ml, bayes) = (
        fit("power-law", &events, &FitOptions::new()).unwrap(),
        fit("power-law", &events, &FitOptions::new().method("bayes")).unwrap(),
    );
    close(ml.detail("unbiased_shape").unwrap()[0], 6.0 / z);
    close(ml.detail("mtbf").unwrap()[0], 200.0 * z / 64.0);
    close(bayes.detail("shape_mode").unwrap()[0], 6.0 / z);
    close(bayes.detail("shape_mean").unwrap()[0], 7.0 / z);
    // The 2.5% and 97.5% points of χ² with 14 degrees of freedom.
    for fitted in [&ml, &bayes] {
        fitted.estimates()[0]
            .interval
            .unwrap()
            .into_iter()
            .zip([5.629, 26.119])
            .for_each(|(end, point)| close(end, point / (2.0 * z)));
    }
    let uniform = |range| {
        fit("power-law", &events, &FitOptions::new().method("bayes").shape_prior(range))
            .unwrap()
            .detail("shape_mode")
            .unwrap()[0]
    };
    close(uniform([0.1, 3.0]), 7.0 / z);
    close(uniform([1.0, 3.0]), 1.0);

    // The exact interval of the MTBF covers 95%, within 4.5 Monte Carlo errors.
    let truth = Spec::new("power-law").parse("shape=0.6,scale=2").unwrap().build().unwrap();
    let covers = |&seed: &u64| {
        let events = Simulation::new(&*truth, Window::new(0.0, 1.0).unwrap()).count(5).seed(seed).run().unwrap();
        let fitted = fit("power-law", &events, &FitOptions::new().intervals(Intervals::Wald)).unwrap();
        let interval = fitted.detail("mtbf_interval").unwrap();
        (interval[0]..interval[1]).contains(&(1.0 / truth.as_rate().unwrap().rate(0.0, events.longest())))
    };
    assert!((1856..=1944).contains(&(0..2000).filter(covers).count()));
}

#[test]
fn minimum_distance_has_the_corrected_sandwich_errors_and_its_submodels() {
    let (truth, window) = (Jump::new(2.0, 3.0, 1.0).unwrap(), Window::new(0.0, 1.0).unwrap());
    for (length, wanted) in [(1.0, [1.942, 4.401, 2.871]), (5.0, [0.588, 8.336, 4.785])] {
        let errors = internal::sandwich_errors(&truth, Window::new(0.0, length).unwrap(), 3);
        errors.iter().zip(wanted).for_each(|(found, wanted)| assert!((found - wanted).abs() < 0.002, "{errors:?}"));
    }
    for (truth, fixed) in
        [(truth, ""), (Jump::new(2.0, 4.0, 0.0).unwrap(), "psi=0"), (Jump::new(1.0, 3.0, 1.0).unwrap(), "gamma=1")]
    {
        let events = Simulation::new(&truth, window).trials(5000).run().unwrap();
        assert_recovers(&fit("jump", &events, &FitOptions::new().fix(fixed).unwrap()).unwrap(), &truth.spec());
    }
}

#[test]
fn a_period_is_found_and_a_flat_rate_gets_no_break() {
    let truth = Spec::new("periodic").parse("period=7.3,a0=0,cos1=0.3,sin1=0.2,cos2=0.9,sin2=0").unwrap();
    let found = fit("periodic", &simulate(&*truth.build().unwrap(), 2000.0, 1), &FitOptions::new()).unwrap();
    let period = &found.estimates()[0];
    assert!((period.value - 7.3).abs() < 4.5 * period.standard_error.unwrap(), "{period:?}");
    for length in [100.0, 2000.0] {
        let flat =
            |seed| fit("piecewise", &simulate(&*model("poisson", "rate=1"), length, seed), &FitOptions::new()).unwrap();
        assert!((0..200).filter(|&seed| flat(seed).estimates().len() == 1).count() >= 180);
    }
}

#[test]
fn grouped_data_give_the_iterates_of_table_6() {
    let edges = vec![0.0, 50.0, 100.0, 150.0, 200.0, 250.0, 300.0, f64::INFINITY];
    let data = Grouped::new(edges.clone(), vec![100.0, 31.0, 22.0, 14.0, 10.0, 11.0, 12.0]).unwrap();
    let printed = |iterates: &[f64]| iterates.iter().map(|value| format!("{value:.5}")).collect::<Vec<_>>().join(" ");
    assert_eq!(printed(&data.newton(Some(89.0)).unwrap().iterates[1..3]), "98.44793 98.42428");
    assert_eq!(
        printed(&data.em(Some(89.0)).unwrap().iterates[1..8]),
        "97.65111 98.36234 98.41932 98.42388 98.42425 98.42427 98.42428"
    );
    // Counts in exact proportion to a truncated law give its scale back.
    let truncated = Grouped::new(edges[..4].to_vec(), vec![400.0, 200.0, 100.0]).unwrap().truncated();
    for fitted in [truncated.newton(None), truncated.em(None)] {
        assert!((fitted.unwrap().scale - 50.0 / 2f64.ln()).abs() < 1e-8);
    }
    assert!(Grouped::new(edges[..3].to_vec(), vec![5.0, 0.0]).unwrap().newton(None).is_err());
}

#[test]
fn a_burst_too_short_for_the_grid_gets_no_piece() {
    let burst = (1..=8).map(|index| 1e-3 * f64::from(index));
    let steady = (1..=900).map(|index| f64::from(index.min(600)) / 15.0 + f64::from(index.max(600) - 600) / 5.0);
    let events = Events::from_times(Window::new(0.0, 100.0).unwrap(), burst.chain(steady).collect()).unwrap();
    let breaks = |options: FitOptions| {
        let found = fit("piecewise", &events, &options).unwrap();
        assert!(found.converged());
        found.model().spec().get("breaks").unwrap().to_vec()
    };
    assert_eq!(breaks(FitOptions::new()).len(), 2);
    let found = breaks(FitOptions::new().method("min-distance"));
    assert!(found.len() == 1 && (found[0] - 40.0).abs() < 1.0, "{found:?}");
}

#[test]
fn a_fleet_s_interval_holds_its_estimate_when_the_ends_differ() {
    // Units that fail often leave early, so the counts and the times tell different stories of the shape.
    let unit = |index: u64| {
        let (rate, length) = if index.is_multiple_of(2) { ("rate=3", 2.0) } else { ("rate=0.1", 50.0) };
        simulate(&*model("poisson", rate), length, index).into_trials().remove(0)
    };
    let fleet = Events::new((0..80).map(unit).collect(), 1).unwrap();
    let shape = fit("power-law", &fleet, &FitOptions::new()).unwrap().estimates()[0].clone();
    assert!(shape.interval.is_some_and(|[low, high]| low < shape.value && shape.value < high), "{shape:?}");
}
