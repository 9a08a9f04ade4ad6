//! Fleets whose units differ. They are drawn here, and not by the models that are fitted to them.

use std::sync::Arc;

use pointproc::core::{Covariates, Stream, stream};
use pointproc::distributions::{Gamma, GapLaw, Lognormal};
use pointproc::estimate::{Fit, FitOptions, fit};
use pointproc::hypothesis::{TestOptions, compare_groups, test};
use pointproc::{
    AnalyzeOptions, Events, FindingKind, ForecastOptions, Predictor, Trial, Window, analyze, forecast, replacement_age,
};
use rand::RngExt;

use super::interval::Interval;
use super::outcome::{COVERS, LEVEL, Promise};
use super::study::{Observation, Study};
use crate::common::{Result, exponential, model, simulate};

/// A typical unit expects (t/SCALE)^shape events by the age t.
const SCALE: f64 = 100.0;

#[derive(Clone, Copy)]
struct Fleet {
    units: usize,
    /// The events that a typical unit expects.
    each: f64,
    shape: f64,
    theta: f64,
    is_lognormal: bool,
    /// The coefficient of a covariate that every other unit has.
    effect: Option<f64>,
    /// The most by which a unit's own logarithm of the shape is off.
    waywardness: f64,
}

const FRAIL: Fleet =
    Fleet { units: 30, each: 5.0, shape: 1.0, theta: 0.5, is_lognormal: false, effect: None, waywardness: 0.0 };

impl Fleet {
    fn end(self) -> f64 {
        SCALE * self.each.powf(1.0 / self.shape)
    }

    fn frailty(self, random: &mut Stream) -> Result<f64> {
        let variance = self.theta.ln_1p();
        let chance = random.random::<f64>();
        Ok(match self.theta {
            0.0 => 1.0,
            _ if self.is_lognormal => Lognormal::from_mu_sigma(-variance / 2.0, variance.sqrt())?.quantile(chance),
            theta => Gamma::from_shape_scale(1.0 / theta, theta)?.quantile(chance),
        })
    }

    fn draw(self, seed: u64) -> Result<Events> {
        let mut random = stream(seed, 0);
        let names: Arc<[String]> = ["x".to_owned()].into();
        let mut trials = Vec::new();
        for unit in 0..self.units {
            let x = (unit % 2) as f64;
            let expected = self.each * self.frailty(&mut random)? * (self.effect.unwrap_or(0.0) * x).exp();
            let shape = self.shape * (self.waywardness * (2.0 * random.random::<f64>() - 1.0)).exp();
            let mut times = Vec::new();
            let mut spent = exponential(&mut random);
            while spent < expected {
                times.push(self.end() * (spent / expected).powf(1.0 / shape));
                spent += exponential(&mut random);
            }
            let trial = Trial::new(Window::new(0.0, self.end())?, times)?;
            trials.push(if self.effect.is_some() {
                trial.with_covariates(Covariates::fixed(names.clone(), &[x])?)
            } else {
                trial
            });
        }
        Ok(Events::new(trials, 1)?)
    }
}

fn holds(fit: &Fit, name: &str, truth: f64) -> Observation {
    Interval::of_fit(fit, name, truth).into()
}

fn rejects(name: &str, events: &Events, seed: u64) -> Result<bool> {
    Ok(test(name)?.run(events, &TestOptions::new().replicates(99).seed(!seed))?.p_value <= 0.05)
}

fn findings(truth: &str, fleet: Fleet) -> Study {
    let claim = match fleet.theta {
        0.0 => ("`analyze` says that the units differ", LEVEL),
        _ => ("`analyze` finds `units-differ` and no clustering", Promise::at_least(0.85)),
    };
    Study::new(truth, &[claim], 200, move |seed| {
        let found = analyze(&fleet.draw(seed)?.into(), &AnalyzeOptions::new().replicates(0))?.findings;
        let has = |kind: FindingKind| found.iter().any(|finding| finding.kind == kind);
        Ok(vec![has(FindingKind::UnitsDiffer) && (fleet.theta == 0.0 || !has(FindingKind::Clustering))])
    })
}

fn intervals(truth: &str, fleet: Fleet) -> Study {
    let claims = [
        ("`poisson`: rate", COVERS),
        ("with `--frailty`: rate", COVERS),
        ("`excitation` rejects", LEVEL),
        ("`mino` rejects", LEVEL),
    ];
    Study::new(truth, &claims, 1000, move |seed| {
        let events = fleet.draw(seed)?;
        let [plain, frail] = [false, true].map(|frailty| fit("poisson", &events, &FitOptions::new().frailty(frailty)));
        let rate = 1.0 / SCALE;
        Ok(vec![
            holds(&plain?, "rate", rate),
            holds(&frail?, "rate", rate),
            rejects("excitation", &events, seed)?.into(),
            rejects("mino", &events, seed)?.into(),
        ])
    })
}

fn wear() -> Study {
    let fleet = Fleet { shape: 2.0, effect: Some(0.5), ..FRAIL };
    let claims = [
        ("`power-law --frailty`: shape", COVERS),
        ("the same: theta", COVERS),
        ("the same: rate ratio", COVERS),
        ("the same: replacement age", COVERS),
        ("`power-law`: rate ratio", COVERS),
        ("`andersen-gill`: rate ratio", COVERS),
    ];
    Study::new("the same with shape 2 and a rate ratio of 1.65", &claims, 1000, move |seed| {
        let events = fleet.draw(seed)?;
        let frail = fit("power-law", &events, &FitOptions::new().frailty(true))?;
        let [plain, free] = ["power-law", "andersen-gill"].map(|name| fit(name, &events, &FitOptions::new()));
        // With shape 2, the best age is the scale times the root of the costs' ratio.
        let best = replacement_age(&frail, &events, 1.0, 4.0, seed)?;
        let age = Some(Interval::of_value(best.age, best.interval, 0.95, 2.0 * SCALE)).into();
        let ratio = |fit: &Fit| holds(fit, "b_x", 0.5);
        Ok(vec![
            holds(&frail, "shape", 2.0),
            holds(&frail, "theta", 0.5),
            ratio(&frail),
            age,
            ratio(&plain?),
            ratio(&free?),
        ])
    })
}

fn groups(units: usize) -> Study {
    let fleet = Fleet { units, ..FRAIL };
    Study::new(
        format!("two like groups of {} such units", units / 2),
        &[("`--by` rejects", LEVEL)],
        1000,
        move |seed| {
            let labels: Vec<usize> = (0..units).map(|unit| unit % 2).collect();
            let options = TestOptions::new().replicates(99).seed(!seed);
            Ok(vec![compare_groups(&fleet.draw(seed)?, &labels, false, &options)?.p_value <= 0.05])
        },
    )
}

fn own_forecast() -> Study {
    let truth = "one of 30 units with 20 events each, θ = 0.5, forecast for as long again";
    // Whole counts are few here, so a range holds somewhat more than its 90%.
    Study::of_forecasts(truth, Promise::between(0.88, 0.97), 300, |seed| {
        let whole = Fleet { each: 40.0, ..FRAIL }.draw(seed)?;
        let early = whole.truncated(0.5)?;
        let fitted = fit("poisson", &early, &FitOptions::new().frailty(true))?;
        let options = ForecastOptions::new().per_trial(true).paths(300).seed(!seed);
        let quantiles = forecast(Predictor::Fitted(&fitted), &early, early.longest(), &options)?.trials[0].quantiles;
        Ok((quantiles, (whole.trials()[0].count() - early.trials()[0].count()) as f64))
    })
}

fn repairs(name: &'static str) -> Study {
    let claims = [("shape", COVERS), ("q", COVERS)];
    Study::new(format!("`{name}`, 30 units, shape 2.5, q = 0.3"), &claims, 500, move |seed| {
        let events = simulate(&*model(name, "shape=2.5,scale=1,q=0.3")?, 3.0, 30, seed)?;
        let fitted = fit(name, &events, &FitOptions::new())?;
        Ok(vec![holds(&fitted, "shape", 2.5), holds(&fitted, "q", 0.3)])
    })
}

/// Crow's bounds for one unit with about ten failures. Those at a fixed time are cautious, as the count is discrete.
fn growth(ends_at_failure: bool) -> Study {
    let truth = format!(
        "one unit, shape 0.6, ending at {}",
        if ends_at_failure { "its tenth failure" } else { "a fixed time" }
    );
    let promise = if ends_at_failure { Promise::between(0.89, 0.91) } else { Promise::between(0.9, 0.95) };
    Study::new(truth, &[("MTBF, 90% interval", promise), ("MTBF, 90% lower bound", promise)], 2000, move |seed| {
        let mut events = Fleet { units: 1, each: 40.0, shape: 0.6, theta: 0.0, ..FRAIL }.draw(seed)?;
        let times = events.trials()[0].offsets();
        let end = if ends_at_failure { times[9] } else { SCALE * 15f64.powf(1.0 / 0.6) };
        events =
            Events::from_times(Window::new(0.0, end)?, times.iter().copied().filter(|&time| time <= end).collect())?;
        let mtbf = fit("power-law", &events, &FitOptions::new().level(0.9))?.mtbf()[0].clone();
        let truth = SCALE / 0.6 * (end / SCALE).powf(0.4);
        let interval = mtbf.interval.map(|ends| Interval::of_value(mtbf.value, ends, 0.9, truth));
        Ok(vec![Observation::from(interval), mtbf.lower_bound.is_some_and(|bound| bound <= truth).into()])
    })
}

pub(super) fn studies() -> Vec<Study> {
    let frail = "30 units, 5 events each, θ = 0.5";
    let alike = Fleet { theta: 0.0, ..FRAIL };
    let wayward = Fleet { each: 20.0, waywardness: 0.7, ..FRAIL };
    vec![
        findings(frail, FRAIL),
        intervals(frail, FRAIL),
        wear(),
        intervals("the same frailty from a log-normal law", Fleet { is_lognormal: true, ..FRAIL }),
        findings("30 like units", alike),
        Study::new("30 like units", &[("the test of θ = 0 rejects", LEVEL)], 1000, move |seed| {
            let fitted = fit("poisson", &alike.draw(seed)?, &FitOptions::new().frailty(true))?;
            Ok(vec![fitted.detail("frailty_p_value").is_some_and(|p| p[0] <= 0.05)])
        }),
        Study::new(
            "30 units with trends of their own, none on average",
            &[("`robust-laplace` rejects", LEVEL)],
            1000,
            move |seed| Ok(vec![rejects("robust-laplace", &wayward.draw(seed)?, seed)?]),
        ),
        groups(16),
        groups(80),
        own_forecast(),
        repairs("kijima1"),
        repairs("kijima2"),
        growth(true),
        growth(false),
    ]
}
