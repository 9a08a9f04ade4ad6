//! Figures II.1, III.6 and IV.1.

use pointproc::hypothesis::{TestOptions, test};
use pointproc::plot::Figure;
use pointproc::special::{gamma_star, internal::integrate};

use crate::common::{Result, model, replicate, simulate};
use crate::reproduce::claims::{Claim, Measured};
use crate::reproduce::item::{Content, Effort, curve};

pub(super) fn power_law() -> Result<Content> {
    let mut figure = Figure::new("Power-law intensity", "time", "intensity");
    let mut pairs = Vec::new();
    for (shape, scale) in [(0.5, 1.0), (1.0, 1.0), (1.5, 1.0), (2.0, 2.0), (3.0, 2.0)] {
        let process = model("power-law", &format!("shape={shape},scale={scale}"))?;
        let rate = process.as_rate().ok_or("the process is not Poisson")?;
        let points: Vec<_> = curve(0.03, 3.0, |time| rate.rate(0.0, time)).collect();
        pairs.extend(points.iter().map(|&(time, rate)| (rate, shape / scale * (time / scale).powf(shape - 1.0))));
        figure = figure.line(&format!("shape {shape}, scale {scale}"), points);
    }
    Ok(Content::figures(vec![figure], &[Claim::follows("(β/α)(t/α)^(β−1)", pairs)]))
}

pub(super) fn star() -> Result<Content> {
    let mut figure = Figure::new("Γ*(x; a)", "x", "Γ*");
    let mut pairs = Vec::new();
    for a in [0.5, 1.0, 2.0, 3.0] {
        // Putting z = u² makes the integrand smooth.
        let defined = |x: f64| integrate(0.0, x.sqrt(), 4, |u| 2.0 * u.powf(2.0 * a - 1.0) * (u * u).exp());
        pairs.extend(curve(0.01, 2.0, |x| gamma_star(a, x)).map(|(x, ours)| (ours, defined(x))));
        figure = figure.line(&format!("a = {a}"), curve(0.0, 2.0, |x| gamma_star(a, x)));
    }
    Ok(Content::figures(vec![figure], &[Claim::follows("the integral of z^(a−1)·e^z from 0 to x", pairs)]))
}

/// The printed statistic Δ along Mino paths, as the window grows.
pub(super) fn statistic(effort: Effort) -> Result<Content> {
    const CRITICAL: f64 = 1.645;
    const END: f64 = 1000.0;
    const STEPS: u32 = 50;
    let process = model("mino", "mu=1,alpha=1,beta=0.5")?;
    let options = TestOptions::new().rate(1.0).beta(0.5);
    let paths = replicate(effort.runs(200), |seed| {
        let events = simulate(&*process, END, 1, seed)?;
        let mut path = Vec::new();
        for step in 1..=STEPS {
            let early = events.truncated(f64::from(step) / f64::from(STEPS))?;
            path.push((early.span().end(), test("mino-printed")?.run(&early, &options)?.statistic));
        }
        Ok(path)
    })?;
    let stays_above = paths.iter().map(|path| path.iter().all(|&(_, delta)| delta > CRITICAL));
    let text = "The share of paths on which Δ stays above 1.645 from T = 20 to 1,000 is over a half";
    let claim = Claim::above(text, Measured::share(stays_above, 0.5), 0.5);
    let figure = Figure::new("The statistic Δ as the window grows", "T", "Δ")
        .line("Δ", paths[0].clone())
        .reference("5% critical value", [(0.0, CRITICAL), (END, CRITICAL)]);
    Ok(Content::figures(vec![figure], &[claim]))
}
