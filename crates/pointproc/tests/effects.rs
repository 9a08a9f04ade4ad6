//! The additive and autoregressive models, and the check that looks for what a model misses.

use pointproc::core::internal::map_indexed;
use pointproc::core::stream;
use pointproc::estimate::{Fit, FitOptions, fit};
use pointproc::hypothesis::{Flaw, TestOptions, check_fit, check_model, check_model_with};
use pointproc::io::{ReadOptions, model_from_json, model_to_json, read_from};
use pointproc::models::Model;
use pointproc::simulate::Simulation;
use pointproc::{AnalyzeOptions, Events, FindingKind, ForecastOptions, Predictor, Trial, analyze, examples, forecast};
use pointproc_testkit::{close, hawkes, model, simulate, simulate_trials, window};

fn additive(events: &Events) -> Fit {
    fit("additive", events, &FitOptions::new()).unwrap()
}

fn grasshopper() -> Events {
    read_from(examples::find("grasshopper1").unwrap().text.as_bytes(), "", &ReadOptions::new()).unwrap().events
}

/// The log-likelihood by a midpoint rule with 500 points between each two events.
fn by_quadrature(process: &dyn Model, events: &Events) -> f64 {
    let mut total = 0.0;
    let mut rates = vec![0.0; process.channels()];
    for trial in events.trials() {
        let mut state = process.begin_trial(trial);
        let mut now = 0.0;
        for event in trial.iter().map(Some).chain([None]) {
            let until = event.map_or(trial.window().length(), |event| event.offset);
            for step in 0..500 {
                state.advance(now + (until - now) * (f64::from(step) + 0.5) / 500.0);
                state.intensities(&mut rates);
                total -= rates.iter().sum::<f64>() * (until - now) / 500.0;
            }
            now = until;
            state.advance(now);
            state.intensities(&mut rates);
            total += event.map_or(0.0, |event| rates[event.channel].ln());
            event.into_iter().for_each(|event| state.record(event.channel, None));
        }
    }
    total
}

#[test]
fn the_likelihood_agrees_with_fine_quadrature_and_survives_a_file() {
    let network = hawkes("exp", "periodic", "mu=[1,1],alpha=[[2,0],[3,0]],beta=6,period=40,cos1=0.7");
    for events in [grasshopper(), simulate_trials(&*network, 40.0, 8, 0)] {
        let fitted = additive(&events);
        assert!(fitted.converged());
        let read = model_from_json(&model_to_json(&fitted.model().spec())).unwrap().spec.build().unwrap();
        assert_eq!(read.log_likelihood(&events), fitted.log_likelihood());
        let wanted = by_quadrature(&*read, &events);
        assert!((fitted.log_likelihood() - wanted).abs() < 0.05, "{} is not {wanted}", fitted.log_likelihood());
    }
}

#[test]
fn a_fit_to_bursts_simulates_and_forecasts_without_exploding() {
    let events = simulate(&*model("hawkes", "mu=0.2,alpha=4,beta=5"), 2000.0, 0);
    let fitted = additive(&events);
    for seed in 0..5 {
        let drawn = fitted.draw_model(&mut stream(seed, 0)).unwrap();
        let copy = Simulation::new(&*drawn, window(2000.0)).seed(seed).run().unwrap();
        assert!((0.5..3.0).contains(&(copy.count() as f64 / events.count() as f64)), "{}", copy.count());
        assert!(check_model(&*drawn, &copy).unwrap().p_value > 1e-3);
    }
    let next = forecast(Predictor::Fitted(&fitted), &events, 300.0, &ForecastOptions::new().paths(200)).unwrap();
    assert!(next.quantiles[0] < 300.0 && 300.0 < next.quantiles[2] && next.capped == 0, "{:?}", next.quantiles);
}

#[test]
fn a_cycle_s_band_covers_the_truth() {
    let truth = model("periodic", "period=50,a0=0,cos1=0.7,sin1=0");
    let coverage = map_indexed(100, |seed| {
        let options = FitOptions::new().fix_values("period", &[50.0]);
        let fitted = fit("additive", &simulate(&*truth, 1000.0, seed as u64), &options).unwrap();
        let cycle = fitted.effects().iter().find(|effect| effect.name == "cycle").unwrap();
        // The mean of e^(0.7·cos) is the Bessel function I₀(0.7).
        let factor = |at: usize| (0.7 * (std::f64::consts::TAU * cycle.x[at] / 50.0).cos()).exp() / 1.126_303;
        (0..cycle.x.len()).filter(|&at| (cycle.lower[at]..=cycle.upper[at]).contains(&factor(at))).count() as f64
            / cycle.x.len() as f64
    });
    let mean = coverage.iter().sum::<f64>() / 100.0;
    assert!((0.9..0.995).contains(&mean), "{mean}");
}

#[test]
fn days_with_or_without_an_event_are_not_refractory() {
    let wrong = (0..20).filter(|&seed| {
        let mut days: Vec<f64> = simulate(&*model("poisson", "rate=0.4"), 2000.0, seed).trials()[0]
            .offsets()
            .iter()
            .map(|time| time.ceil())
            .collect();
        days.dedup();
        let events = Events::from_times(window(2000.0), days).unwrap().with_resolution(1.0).unwrap();
        let findings = analyze(&events.into(), &AnalyzeOptions::new().replicates(0)).unwrap().findings;
        findings.iter().any(|finding| finding.kind == FindingKind::Refractory)
    });
    assert!(wrong.count() <= 2);
}

#[test]
fn autoregressive_matches_least_squares_on_the_log_gaps() {
    let events = simulate(&*model("autoregressive", "mu=1,scale=0.05,phi1=0.6,phi2=-0.3"), 20_000.0, 0);
    let fitted = fit("autoregressive", &events, &FitOptions::new()).unwrap();
    let logs: Vec<f64> = events.trials()[0].offsets().windows(2).map(|pair| (pair[1] - pair[0]).ln() - 1.0).collect();
    let moment = |lag: usize| logs.iter().zip(&logs[lag..]).map(|(a, b)| a * b).sum::<f64>();
    let [first, second] = [1, 2].map(|lag| moment(lag) / moment(0));
    // Yule and Walker's equations. The two estimators differ by about 0.004 here.
    let wanted = (second - first * first) / (1.0 - first * first);
    assert!((fitted.estimate("phi2").unwrap().value - wanted).abs() < 0.015);
    close(fitted.log_likelihood(), fitted.model().log_likelihood(&events), 1e-10);
}

#[test]
fn the_check_sees_a_cycle_and_units_that_the_model_misses() {
    let seasonal = simulate(&*model("periodic", "period=30,a0=0,cos1=0.8,sin1=0"), 1500.0, 0);
    let wrong = fit("hawkes", &seasonal, &FitOptions::new()).unwrap();
    let check = check_fit(&wrong, &seasonal, &TestOptions::new().periods(vec![30.0])).unwrap();
    assert!(check.p_value < 0.01 && check.flaw == Flaw::Cycle, "{check:?}");

    let unit = |index: u64| -> Trial {
        let rate = if index.is_multiple_of(2) { 0.7 } else { 1.3 };
        simulate(&*model("poisson", &format!("rate={rate}")), 50.0, index).into_trials().remove(0)
    };
    let check =
        check_model(&*model("poisson", "rate=1"), &Events::new((0..30).map(unit).collect(), 1).unwrap()).unwrap();
    assert!(check.p_value < 0.01 && check.flaw == Flaw::Units, "{check:?}");
}

#[test]
fn the_check_keeps_its_level_along_cycles_and_trials() {
    let truth = model("hawkes", "mu=1,alpha=1.5,beta=3");
    for (length, trials) in [(300.0, 1), (20.0, 15), (1.0, 200)] {
        let options = TestOptions::new().periods(vec![7.0, 30.0]);
        let p_value = |run: usize| {
            check_model_with(&*truth, &simulate_trials(&*truth, length, trials, run as u64), &options).unwrap().p_value
        };
        let rejected = map_indexed(2000, p_value).iter().filter(|&&p| p <= 0.05).count();
        // Four Monte Carlo errors are 39 of 2,000.
        assert!((61..=139).contains(&rejected), "{trials} trials: {rejected}");
    }
}
