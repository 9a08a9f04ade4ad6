//! Intervals beyond each family's plainest case, and on times that are rounded to days.

use pointproc::estimate::{FitOptions, fit};
use pointproc::hypothesis::{TestOptions, check_fit};
use pointproc::models::Spec;
use pointproc::{AnalyzeOptions, Events, analyze};

use super::interval::Interval;
use super::outcome::{COVERS, FEWEST_RUNS, LEVEL, Promise};
use super::study::Study;
use crate::common::{Result, simulate};

/// A truth's events up to `end`.
#[derive(Clone, Copy)]
struct Truth {
    model: &'static str,
    kernel: Option<&'static str>,
    parameters: &'static str,
    end: f64,
    is_rounded: bool,
}

const HAWKES: Truth = Truth { model: "hawkes", kernel: None, parameters: "", end: 1000.0, is_rounded: false };
const GAMMA: Truth =
    Truth { model: "gamma-renewal", kernel: None, parameters: "shape=0.6,scale=8.33", end: 5000.0, is_rounded: true };

impl Truth {
    fn spec(self) -> Result<Spec> {
        let named = self.kernel.into_iter().fold(Spec::new(self.model), |spec, name| spec.with_option("kernel", name));
        Ok(named.parse(self.parameters)?.build()?.spec())
    }

    fn title(self) -> String {
        let kernel = self.kernel.map_or(String::new(), |name| format!(" with the {name} kernel"));
        let rounded = if self.is_rounded { ", rounded to 1" } else { "" };
        format!("`{}`{kernel} ({}) up to {}{rounded}", self.model, self.parameters, self.end)
    }

    /// Rounded times go through a file, as a user's would.
    fn events(self, seed: u64) -> Result<Events> {
        let events = simulate(&*self.spec()?.build()?, self.end, 1, seed)?;
        if !self.is_rounded {
            return Ok(events);
        }
        let lines: String = events.trials()[0].offsets().iter().map(|time| format!("{}\n", time.ceil())).collect();
        let options = pointproc::io::ReadOptions::new().start("0").end(&self.end.to_string()).seed(seed);
        Ok(pointproc::io::read_from(format!("time\n{lines}").as_bytes(), "days", &options)?.events)
    }

    /// The coverage of the named values, with the period searched for.
    fn intervals(self, names: &'static [&'static str]) -> Study {
        let claims: Vec<_> = names.iter().map(|&name| (name, COVERS)).collect();
        Study::new(self.title(), &claims, FEWEST_RUNS, move |seed| {
            let spec = self.spec()?;
            let options =
                if self.model == "periodic" { FitOptions::new() } else { FitOptions::new().structure_of(&spec) };
            let found = fit(self.model, &self.events(seed)?, &options.seed(seed))?;
            let interval = |name: &&str| {
                let place = spec.labels().iter().position(|label| label == name).ok_or(format!("no {name}"))?;
                Ok(Interval::of_fit(&found, name, spec.values()[place]))
            };
            names.iter().map(interval).collect::<Result<Vec<_>>>()
        })
    }

    fn checked(self) -> Study {
        Study::new(self.title(), &[("the check rejects its fit", LEVEL)], FEWEST_RUNS, move |seed| {
            let events = self.events(seed)?;
            let found = fit(self.model, &events, &FitOptions::new().seed(seed))?;
            Ok(vec![check_fit(&found, &events, &TestOptions::new().replicates(39).seed(!seed))?.p_value <= 0.05])
        })
    }

    fn picked(self) -> Study {
        Study::new(self.title(), &[("`analyze` picks it", Promise::at_least(0.6))], FEWEST_RUNS, move |seed| {
            let analysis = analyze(&self.events(seed)?.into(), &AnalyzeOptions::new().replicates(0))?;
            Ok(vec![analysis.candidates[0].name == self.model])
        })
    }
}

pub(super) fn exact() -> Vec<Study> {
    let kernel = |name, parameters| Truth { kernel: Some(name), parameters, ..HAWKES };
    vec![
        Truth { parameters: "mu=[0.5,0.4],alpha=[[0.6,0.3],[0.9,0.4]],beta=3", ..HAWKES }.intervals(&[
            "mu[0]",
            "alpha[0][0]",
            "alpha[0][1]",
            "alpha[1][0]",
            "beta",
        ]),
        kernel("sum-exp", "mu=0.8,alpha=[0.3,6],beta=[1,20]")
            .intervals(&["mu", "alpha[0]", "alpha[1]", "beta[0]", "beta[1]"]),
        kernel("power", "mu=0.7,alpha=0.04,c=0.05,p=1.7").intervals(&["mu", "alpha", "c", "p"]),
        kernel("weibull", "mu=0.7,alpha=0.5,shape=2,scale=0.5").intervals(&["mu", "alpha", "shape", "scale"]),
        kernel("laguerre", "mu=0.7,alpha=[1,3],beta=4").intervals(&["mu", "alpha[0]", "alpha[1]", "beta"]),
        Truth { model: "periodic", parameters: "period=7.3,a0=-0.2,cos1=0.8,sin1=0.3", ..HAWKES }
            .intervals(&["period", "a0", "cos1", "sin1"]),
    ]
}

pub(super) fn rounded() -> Vec<Study> {
    let other = |model, parameters| Truth { model, parameters, ..GAMMA };
    let bursts = other("hawkes", "mu=0.1,alpha=0.75,beta=1.5");
    vec![
        GAMMA.intervals(&["shape", "scale"]),
        GAMMA.checked(),
        GAMMA.picked(),
        other("gamma-renewal", "shape=12,scale=0.4").intervals(&["shape", "scale"]),
        other("weibull-renewal", "shape=0.7,scale=4").intervals(&["shape", "scale"]),
        other("lognormal-renewal", "mu=0.8,sigma=1.3").intervals(&["mu", "sigma"]),
        other("mino", "mu=0.13,alpha=4,beta=1").intervals(&["mu", "alpha", "beta"]),
        bursts.intervals(&["mu", "alpha", "beta"]),
        bursts.checked(),
        bursts.picked(),
    ]
}
