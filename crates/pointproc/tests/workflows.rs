//! Analyses and forecasts on data whose truth is known.

use pointproc::estimate::{FitOptions, fit};
use pointproc::io::{ReadOptions, read_from};
use pointproc::models::Model;
use pointproc::{AnalyzeOptions, Events, ForecastOptions, Predictor, Window, analyze, forecast};
use pointproc_testkit::{model, simulate};

fn ranking_only() -> AnalyzeOptions {
    AnalyzeOptions::new().replicates(0)
}

#[test]
fn shifting_or_scaling_time_changes_no_ranking() {
    for process in [model("hawkes", "mu=1,alpha=1.5,beta=3"), model("mino", "mu=2.4,alpha=-0.9,beta=10")] {
        let events = simulate(&*process, 1000.0, 0);
        let ranked = |shift: f64, scale: f64| {
            let times = events.trials()[0].offsets().iter().map(|time| shift + scale * time).collect();
            let moved = Events::from_times(Window::new(shift, shift + 1000.0 * scale).unwrap(), times).unwrap();
            let best = analyze(&moved.into(), &ranking_only()).unwrap().candidates.remove(0);
            (best.name, best.fit.log_likelihood() + events.count() as f64 * scale.ln())
        };
        let plain = ranked(0.0, 1.0);
        for moved in [ranked(1.7e9, 1.0), ranked(0.0, 1e6), ranked(0.0, 1e-6)] {
            assert!(moved.0 == plain.0 && (moved.1 - plain.1).abs() < 1e-3, "{moved:?} {plain:?}");
        }
    }
}

#[test]
fn poisson_times_rounded_to_days_stay_poisson_with_no_break_or_season() {
    for rate in [0.3, 3.0] {
        let (mut right, mut flat) = (0, 0);
        for seed in 0..200 {
            let events = simulate(&*model("poisson", &format!("rate={rate}")), 1000.0, seed);
            let days: String = events.trials()[0].offsets().iter().map(|time| format!("{}\n", time.ceil())).collect();
            let found =
                analyze(&read_from(days.as_bytes(), "days", &ReadOptions::new()).unwrap(), &ranking_only()).unwrap();
            right += usize::from(found.candidates[0].name == "poisson");
            flat += usize::from(found.candidates.iter().all(|other| !matches!(other.name, "piecewise" | "periodic")));
        }
        assert!(right >= 170 && flat >= 180, "{rate} a day: {right} right, {flat} flat");
    }
}

#[test]
fn a_logging_schedule_is_no_daily_cycle() {
    let events = simulate(&*model("poisson", "rate=0.05"), 8000.0, 0);
    let hours = events.trials()[0].offsets().iter().enumerate().map(|(index, time)| {
        let (day, hour) = (*time as usize, 6 * (4.0 * time.fract()) as usize + usize::from(index % 50 == 7));
        format!("{}-{:02}-{:02}T{hour:02}:00:00\n", 1990 + day / 336, 1 + day / 28 % 12, 1 + day % 28)
    });
    let data = read_from(hours.collect::<String>().as_bytes(), "log", &ReadOptions::new()).unwrap();
    let best = analyze(&data, &ranking_only()).unwrap().candidates.remove(0);
    assert!(best.fit.estimate("period").is_none_or(|period| period.value > 1.5));
}

#[test]
fn forecasts_match_closed_forms() {
    let (poisson, hawkes) = (model("poisson", "rate=2"), model("hawkes", "mu=1,alpha=1.5,beta=3"));
    let events = Events::from_times(Window::new(0.0, 10.0).unwrap(), vec![9.5, 9.8, 9.9]).unwrap();
    let ahead = |model: &dyn Model| forecast(Predictor::Given(model), &events, 1.0, &ForecastOptions::new()).unwrap();
    let found = ahead(&*poisson);
    // Each tolerance is four Monte Carlo errors.
    let errors = 4.0 / (found.paths as f64).sqrt();
    assert!((found.expected - 2.0).abs() < 1.42 * errors);
    assert!((found.probability_at_least_one + (-2f64).exp_m1()).abs() < 0.35 * errors);
    assert!((found.time_to_next[1] - 2f64.ln() / 2.0).abs() < 0.5 * errors);
    assert_eq!(found.quantiles, [0.0, 2.0, 5.0]);

    let (found, excess) = (ahead(&*hawkes), [0.5f64, 0.2, 0.1].iter().map(|lag| 1.5 * (-3.0 * lag).exp()).sum::<f64>());
    assert!((found.expected - 2.0 + (excess - 1.0) * (-1.5f64).exp_m1() / 1.5).abs() < 3.0 * errors);
    assert!((found.probability_at_least_one + (-1.0 + excess * (-3f64).exp_m1() / 3.0).exp_m1()).abs() < 0.4 * errors);
}

#[test]
fn forecast_intervals_cover_what_comes() {
    for (name, parameters) in
        [("poisson", "rate=2"), ("hawkes", "mu=1,alpha=1.5,beta=3"), ("power-law", "shape=1.3,scale=1")]
    {
        let covered = (0..1000).filter(|&seed| {
            let whole = simulate(&*model(name, parameters), 200.0, seed);
            let past = whole.truncated(0.75).unwrap();
            let (found, options) =
                (fit(name, &past, &FitOptions::new()).unwrap(), ForecastOptions::new().paths(400).seed(!seed));
            let [low, _, high] = forecast(Predictor::Fitted(&found), &past, 50.0, &options).unwrap().quantiles;
            (low..=high).contains(&((whole.count() - past.count()) as f64))
        });
        let covered = covered.count();
        assert!((870..=940).contains(&covered), "{name}: {covered}");
    }
}

#[test]
fn an_explosive_model_gives_a_capped_forecast_with_a_warning() {
    let (wild, events) = (model("hawkes", "mu=1,alpha=6,beta=3"), simulate(&*model("poisson", "rate=1"), 20.0, 0));
    let found = forecast(Predictor::Given(&*wild), &events, 100.0, &ForecastOptions::new()).unwrap();
    assert!(found.capped > 0 && !found.notes.is_empty() && found.expected.is_finite());
}

#[test]
fn channels_that_share_a_clock_tick_are_still_tested_together() {
    let events = simulate(&*model("poisson", "rate=1"), 300.0, 0);
    let rows = events.trials()[0].offsets().iter().enumerate().map(|(index, time)| match index % 20 {
        0 => format!("{time},a\n{time},b\n"),
        other => format!("{time},{}\n", ["a", "b"][other % 2]),
    });
    let text = format!("time,channel\n{}", rows.collect::<String>());
    let data = read_from(text.as_bytes(), "ticks", &ReadOptions::new().channel("channel")).unwrap();
    assert!(data.events.tie_count() == 0 && data.events.pooled().tie_count() > 0);
    let found = analyze(&data, &ranking_only()).unwrap();
    assert!(found.skipped.iter().all(|(_, reason)| !reason.contains("--ties")), "{:?}", found.skipped);
}

#[test]
fn a_user_s_process_is_checked_and_forecast() {
    use pointproc::hypothesis::check_process;
    let rising = pointproc::models::CustomRate::new(|time| 0.02 * time.min(200.0), 4.0);
    let events = simulate(&*model("power-law", "shape=2,scale=10"), 100.0, 0);
    assert!(check_process(&rising, &events).unwrap().p_value > 1e-3);
    assert!(check_process(&rising, &simulate(&*model("poisson", "rate=1"), 100.0, 0)).unwrap().p_value < 1e-3);
    let next = forecast(Predictor::Process(&rising), &events, 10.0, &ForecastOptions::new().paths(4000)).unwrap();
    // The rate's integral from 100 to 110 is 21, and four standard errors of the mean are 0.29.
    assert!((next.expected - 21.0).abs() < 0.29, "{}", next.expected);
}

/// The first 20,000 events hardly show these effects, and the whole record does.
#[test]
fn the_start_of_a_long_record_hides_no_weak_or_late_effect() {
    let cases = [("hawkes", "mu=1,alpha=0.06,beta=3"), ("piecewise", "breaks=[100000],rates=[1,1.1]")];
    for (name, parameters) in cases {
        let events = simulate(&*model(name, parameters), 130_000.0, 0);
        let found = analyze(&events.into(), &ranking_only()).unwrap();
        let own = found.candidates.iter().find(|candidate| candidate.name == name).unwrap();
        assert!(found.candidates[0].name != "poisson" && own.fit.score() < found.candidates[0].fit.score() + 4.0);
    }
}
