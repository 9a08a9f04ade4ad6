//! Ba, Dabye, Diakhaby and Lo: minimum distance for an intensity with jumps.

use pointproc::Window;
use pointproc::estimate::FitOptions;
use pointproc::estimate::internal::{CELLS, MeanCount, fit_reduced, sandwich_errors};
use pointproc::plot::Figure;

use super::compare::{Claim, Ours, against};
use super::{Content, Effort, Item, curve, zip};
use crate::common::{Result, model, simulate};

const TRUTH: [f64; 3] = [2.0, 3.0, 1.0];
const SIZES: [f64; 7] = [1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 5e7];

pub const ITEMS: &[Item] = &[
    Item {
        id: "table",
        caption: "One estimate of (γ, ω, ψ) = (2, 3, 1) from n paths on [0, 1]. Each published value is one draw, so the \
            error is √2 times the asymptotic standard error. The paper repeats its column for n = 50,000 at n = 500,000.",
        compute: table,
    },
    Item {
        id: "figure-mean",
        caption: "The paper describes its simulation without a figure, so this one and the next are ours. The mean count of 100 paths against the true cumulative intensity.",
        compute: mean_count,
    },
    Item { id: "figure-convergence", caption: "The estimates as n grows.", compute: convergence },
];

fn reached(n: f64, effort: Effort) -> f64 {
    if effort.divisor > 1 { n.min(1e5) } else { n }
}

/// The asymptotic standard errors, times √n.
fn unit_errors() -> Result<Vec<f64>> {
    Ok(sandwich_errors(&*model("jump", "gamma=2,omega=3,psi=1")?, Window::new(0.0, 1.0)?, 3))
}

/// Estimates from `n` paths. Their superposition is one Poisson process with n times the rate, drawn in pieces.
fn estimate(n: f64, effort: Effort) -> Result<Vec<f64>> {
    let n = reached(n, effort);
    let (mut counts, piece) = (MeanCount::new(Window::new(0.0, 1.0)?, n, CELLS), n.min(1e5));
    let process = model("jump", &format!("gamma={},omega=3,psi=1,base={piece}", 2.0 * piece))?;
    for part in 0..(n / piece) as u64 {
        simulate(&*process, 1.0, 1, n as u64 + part)?.trials()[0].offsets().iter().for_each(|&time| counts.add(time));
    }
    Ok(fit_reduced(&counts, &FitOptions::new())?.model().spec().values())
}

fn table(effort: Effort) -> Result<Content> {
    let errors = unit_errors()?;
    against("ba-table", 1, |key| {
        if reached(key[0], effort) < key[0] {
            return Ok(Vec::new());
        }
        let ours = |(value, error): (f64, &f64)| Ours::new(value, error * (2.0 / key[0]).sqrt());
        Ok(estimate(key[0], effort)?.into_iter().zip(&errors).map(ours).collect())
    })
}

fn mean_count(_: Effort) -> Result<Content> {
    let process = model("jump", "gamma=2,omega=3,psi=1")?;
    let events = simulate(&*process, 1.0, 100, 0)?;
    let seen = |t: f64| {
        events.trials().iter().flat_map(|trial| trial.offsets()).filter(|&&time| time <= t).count() as f64 / 100.0
    };
    let expected = |t: f64| {
        let mut out = [0.0];
        process.begin(0.0).compensators(t, &mut out);
        out[0]
    };
    let figure = Figure::new("Cumulative intensity", "time", "mean count");
    let gap = curve(0.0, 1.0, |t| (seen(t) - expected(t)).abs()).fold(0.0, |gap, point| point.1.max(gap));
    let errors = gap / (expected(1.0) / 100.0).sqrt();
    Ok(Content::Figures(
        vec![figure.line("100 paths", curve(0.0, 1.0, seen)).reference("truth", curve(0.0, 1.0, expected))],
        vec![Claim::simulated("The widest gap is under 4 standard errors of the final count", errors, errors < 4.0)],
    ))
}

fn convergence(effort: Effort) -> Result<Content> {
    let (found, x) = (SIZES.iter().map(|&n| estimate(n, effort)).collect::<Result<Vec<_>>>()?, SIZES.map(f64::log10));
    let panel = |(k, name): (usize, &str)| {
        Figure::new(&format!("Estimate of {name}"), "log₁₀ n", name)
            .line("estimate", zip(&x, &found.iter().map(|values| values[k]).collect::<Vec<_>>()))
            .reference("truth", x.map(|x| (x, TRUTH[k])))
    };
    let (errors, n) = (unit_errors()?, reached(SIZES[6], effort));
    let worst = (0..3).map(|k| (found[6][k] - TRUTH[k]).abs() * n.sqrt() / errors[k]).fold(0.0, f64::max);
    let claim = Claim::simulated("The last estimates are within 4 standard errors of the truth", worst, worst < 4.0);
    Ok(Content::Figures(["γ", "ω", "ψ"].into_iter().enumerate().map(panel).collect(), vec![claim]))
}
