//! Tables 7 and 8, and Figures III.1 to III.5: the Mino law.

use pointproc::core::stream;
use pointproc::distributions::{GapLaw, Mino};
use pointproc::plot::Figure;

use super::MU;
use crate::common::{Result, model, moments, replicate, simulate};
use crate::reproduce::claims::Claim;
use crate::reproduce::item::{Content, Effort, curve};
use crate::reproduce::values::{Ours, against};

#[derive(Clone, Copy)]
pub(super) enum Moment {
    Mean,
    Variance,
}

pub(super) fn moments_table(number: u64, moment: Moment, effort: Effort) -> Result<Content> {
    const GAPS: usize = 2000;
    against(&format!("damaj-table-{number}"), 2, |line| {
        let [alpha, beta] = line.keys();
        let law = Mino::new(MU, alpha, beta)?;
        let samples = replicate(effort.runs(200), |run| {
            let mut gaps = vec![0.0; GAPS];
            law.fill(&mut stream(number, run), &mut gaps);
            let (mean, spread) = moments(gaps);
            Ok(match moment {
                Moment::Mean => mean,
                Moment::Variance => spread * spread,
            })
        })?;
        let theory = match moment {
            Moment::Mean => law.mean(),
            Moment::Variance => law.variance(),
        };
        Ok(vec![Ours::of_draws(&samples), Ours::truncated(theory)])
    })
}

/// The law at one gap, straight from the formulas of the thesis.
pub(super) struct Formulas {
    pub(super) density: f64,
    pub(super) probability: f64,
    pub(super) hazard: f64,
}

impl Formulas {
    fn at(alpha: f64, beta: f64, gap: f64) -> Self {
        let fade = (-beta * gap).exp();
        let hazard = MU * (1.0 + alpha * fade);
        let survival = (-MU * (gap + alpha / beta * (1.0 - fade))).exp();
        Self { density: hazard * survival, probability: 1.0 - survival, hazard }
    }
}

/// The intensity along one path.
pub(super) fn path(alpha: f64) -> Result<Content> {
    const BETA: f64 = 250.0;
    const END: f64 = 0.1;
    let law = Mino::new(MU, alpha, BETA)?;
    let events = simulate(&*model("mino", &format!("mu={MU},alpha={alpha},beta={BETA}"))?, END, 1, 0)?;
    let times = events.trials()[0].offsets();
    let mut points = Vec::new();
    let mut last = 0.0;
    for &next in times.iter().chain(&[END]) {
        points.extend(curve(last, next, |time| law.hazard(time - last)));
        last = next;
    }
    let figure = Figure::new(&format!("Mino intensity: μ = {MU}, α = {alpha}, β = {BETA}"), "time", "intensity")
        .line("intensity", points)
        .points("events", times.iter().map(|&time| (time, 0.0)));
    let pairs = curve(0.0, END, |gap| law.hazard(gap)).map(|(gap, ours)| (ours, Formulas::at(alpha, BETA, gap).hazard));
    Ok(Content::figures(vec![figure], &[Claim::follows("μ(1 + αe^(−βt)) after each event", pairs)]))
}

/// One function of the law, for several parameters.
pub(super) fn curves(name: &str, ours: fn(&Mino, f64) -> f64, printed: fn(Formulas) -> f64) -> Result<Content> {
    let mut figure = Figure::new(&format!("Mino law at μ = {MU}: {name}"), "gap", name);
    let mut pairs = Vec::new();
    for (alpha, beta) in [(-1.0, 50.0), (-0.5, 100.0), (0.0, 100.0), (1.0, 100.0), (3.0, 500.0)] {
        let law = Mino::new(MU, alpha, beta)?;
        let points: Vec<_> = curve(0.0, 0.05, |gap| ours(&law, gap)).collect();
        pairs.extend(points.iter().map(|&(gap, value)| (value, printed(Formulas::at(alpha, beta, gap)))));
        figure = figure.line(&format!("α {alpha}, β {beta}"), points);
    }
    Ok(Content::figures(vec![figure], &[Claim::follows(&format!("the thesis's formula for the {name}"), pairs)]))
}
