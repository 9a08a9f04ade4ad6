//! Damaj (2015): grouped durations, the Mino law, and its estimators and tests.

use pointproc::core::{stream, subseed};
use pointproc::distributions::{GapLaw, Mino};
use pointproc::estimate::{FitOptions, Intervals, fit, grouped::Grouped, internal::inverse};
use pointproc::hypothesis::{TestOptions, test};
use pointproc::plot::Figure;
use pointproc::simulate::Simulation;
use pointproc::special::{gamma_star, internal::integrate};
use pointproc::{Events, Window};
use rand::RngExt;

use super::compare::{Claim, Ours, against};
use super::{Content, Effort, Item, curve};
use crate::common::{Result, model, moments, replicate, simulate};

const GROUPED: &str = "The scale of exponential durations known only by their bin, over 1,000 samples. The thesis gives \
    no edges: ours part 0 to 3θ evenly, with one open bin above, which is why a spread may differ. Bias and mean square \
    error follow from the mean and the spread. Tables 1 and 2 use Newton-Raphson, and 3 to 5 use EM. Two printed means \
    differ: 103.036 contradicts its own mean square error, and 99.132 is six of its own standard errors from the truth.";
const MOMENTS: &str = "The mean (Table 7) or variance (Table 8) of the Mino law at μ = 100. The thesis cuts its theory \
    column short and does not round it. Its sample column is one draw of 2,000 gaps, set against the mean of 200 of ours.";
const SEARCH: &str = "The thesis's random search (`random-draws`) on 100 gaps at μ = 100, over 50 samples. The published spreads lie far under the \
    Cramér-Rao bound, which no estimator ignorant of the truth can do. Ours searches the whole domain, and so differs. \
    Many rows are too noisy to tell, since so few gaps barely bound α and β. No bound exists at α = 0 or α = −1.";

pub const ITEMS: &[Item] = &[
    Item { id: "table-1", caption: GROUPED, compute: |effort| grouped(1, effort) },
    Item { id: "table-2", caption: "As Table 1, by number of bins.", compute: |effort| grouped(2, effort) },
    Item { id: "table-3", caption: "As Table 1, by EM.", compute: |effort| grouped(3, effort) },
    Item { id: "table-4", caption: "As Table 2, by EM.", compute: |effort| grouped(4, effort) },
    Item { id: "table-5", caption: "As Table 3, with larger samples.", compute: |effort| grouped(5, effort) },
    Item { id: "table-6", caption: "The iterates of both algorithms on the worked example.", compute: iterates },
    Item { id: "table-7", caption: MOMENTS, compute: |effort| moment(7, effort) },
    Item { id: "table-8", caption: "As Table 7, for the variance.", compute: |effort| moment(8, effort) },
    Item { id: "table-9", caption: SEARCH, compute: |effort| search(9, effort) },
    Item { id: "table-10", caption: "As Table 9, for positive α.", compute: |effort| search(10, effort) },
    Item {
        id: "table-11",
        caption: "Newton-Raphson at β = 500, over 100 samples. Rows differ where the thesis lets α fall below −1, out of \
            its domain, and where its spreads are far from the Cramér-Rao bound.",
        compute: |effort| {
            against("damaj-table-11", 3, |key| {
                estimates([key[1], key[2], 500.0], key[0] as usize, "newton", effort.runs(100))
            })
        },
    },
    Item {
        id: "figure-II.1",
        caption: "The power-law intensity, which rises for a shape above 1.",
        compute: power_law,
    },
    Item { id: "figure-III.1", caption: "One path of an excited Mino process.", compute: |_| path(1.0) },
    Item { id: "figure-III.2", caption: "One path of an inhibited Mino process.", compute: |_| path(-0.5) },
    Item { id: "figure-III.3", caption: "The density of the gaps.", compute: |_| law("density", Mino::pdf, 0) },
    Item { id: "figure-III.4", caption: "Their distribution function.", compute: |_| law("probability", Mino::cdf, 1) },
    Item { id: "figure-III.5", caption: "Their hazard.", compute: |_| law("hazard", Mino::hazard, 2) },
    Item { id: "figure-III.6", caption: "The function Γ*.", compute: star },
    Item {
        id: "figure-IV.1",
        caption: "The printed statistic along one Mino path with μ = 1 and β = 1/2. The thesis gives no α, and ours is 1. It \
            reads a Δ that stays above the critical value as self-excitation. The claims rest on 200 paths.",
        compute: statistic,
    },
];

fn grouped(table: usize, effort: Effort) -> Result<Content> {
    against(&format!("damaj-table-{table}"), 3, |key| {
        let (scale, n, bins) = (key[0], key[1] as usize, key[2] as usize);
        let width = 3.0 * scale / key[2];
        let edges: Vec<f64> = (0..=bins).map(|edge| edge as f64 * width).chain([f64::INFINITY]).collect();
        let scales = replicate(effort.runs(1000), |seed| {
            let (mut random, mut counts) =
                (stream(subseed(table as u64, key.iter().sum::<f64>() as u64), seed), vec![0.0; bins + 1]);
            (0..n).for_each(|_| counts[((-scale * random.random::<f64>().ln() / width) as usize).min(bins)] += 1.0);
            let data = Grouped::new(edges.clone(), counts)?;
            Ok(if table < 3 { data.newton(None) } else { data.em(None) }?.scale)
        })?;
        Ok(Ours::mean_and_sd(&scales, 1000, f64::NAN).into())
    })
}

fn iterates(_: Effort) -> Result<Content> {
    let edges = vec![0.0, 50.0, 100.0, 150.0, 200.0, 250.0, 300.0, f64::INFINITY];
    let data = Grouped::new(edges, vec![100.0, 31.0, 22.0, 14.0, 10.0, 11.0, 12.0])?;
    let fits = [data.newton(Some(89.0))?, data.em(Some(89.0))?];
    against("damaj-table-6", 1, |key| {
        Ok(fits.iter().map(|fit| Ours::new(*fit.iterates.get(key[0] as usize).unwrap_or(&fit.scale), 0.0)).collect())
    })
}

fn moment(table: usize, effort: Effort) -> Result<Content> {
    against(&format!("damaj-table-{table}"), 2, |key| {
        let law = Mino::new(100.0, key[0], key[1])?;
        let samples = replicate(effort.runs(200), |seed| {
            let mut gaps = vec![0.0; 2000];
            law.fill(&mut stream(table as u64, seed), &mut gaps);
            let (mean, sd) = moments(gaps);
            Ok(if table == 7 { mean } else { sd * sd })
        })?;
        let theory = if table == 7 { law.mean() } else { law.variance() };
        Ok(vec![Ours::mean_and_sd(&samples, 1, f64::NAN)[0], Ours::new(theory, 0.0)])
    })
}

/// The Cramér-Rao bounds for (μ, α, β) from `n` gaps, by quadrature of the information.
fn bounds([mu, alpha, beta]: [f64; 3], n: usize) -> Result<[f64; 3]> {
    let law = Mino::new(mu, alpha, beta)?;
    // For a renewal process the information is the mean product of the slopes of the log hazard.
    let slopes = |t: f64| {
        let share = 1.0 / ((beta * t).exp() + alpha);
        [1.0 / mu, share, -alpha * t * share]
    };
    let entry = |at: usize| {
        integrate(0.0, law.quantile(1.0 - 1e-13), 400, |t| slopes(t)[at / 3] * slopes(t)[at % 3] * law.pdf(t))
    };
    let covariance = inverse(&(0..9).map(entry).collect::<Vec<_>>()).filter(|_| alpha != 0.0 && alpha != -1.0);
    Ok(covariance.map_or([f64::NAN; 3], |matrix| [0, 4, 8].map(|at| (matrix[at] / n as f64).sqrt())))
}

fn estimates(truth: [f64; 3], n: usize, method: &str, runs: usize) -> Result<Vec<Ours>> {
    let process = model("mino", &format!("mu={},alpha={},beta={}", truth[0], truth[1], truth[2]))?;
    let fits = replicate(runs, |seed| {
        let events = Simulation::new(&*process, Window::new(0.0, 1e6)?).count(n).seed(seed).run()?;
        let options = FitOptions::new().method(method).intervals(Intervals::Wald);
        Ok(fit("mino", &events, &options)?.model().spec().values())
    })?;
    let bounds = bounds(truth, n)?;
    let summary = |k: usize| Ours::mean_and_sd(&fits.iter().map(|fit| fit[k]).collect::<Vec<_>>(), 100, bounds[k]);
    Ok((0..3).flat_map(summary).collect())
}

fn search(table: usize, effort: Effort) -> Result<Content> {
    against(&format!("damaj-table-{table}"), 2, |key| {
        estimates([100.0, key[0], key[1]], 100, "random-draws", effort.runs(50))
    })
}

fn power_law(_: Effort) -> Result<Content> {
    let (mut figure, mut pairs) = (Figure::new("Power-law intensity", "time", "intensity"), Vec::new());
    for (shape, scale) in [(0.5, 1.0), (1.0, 1.0), (1.5, 1.0), (2.0, 2.0), (3.0, 2.0)] {
        let process = model("power-law", &format!("shape={shape},scale={scale}"))?;
        let rate = |t: f64| {
            let (mut state, mut out) = (process.begin(0.0), [0.0]);
            state.advance(t);
            state.intensities(&mut out);
            out[0]
        };
        figure = figure.line(&format!("shape {shape}, scale {scale}"), curve(0.03, 3.0, rate));
        pairs.extend(curve(0.03, 3.0, rate).map(|(t, rate)| (rate, shape / scale * (t / scale).powf(shape - 1.0))));
    }
    Ok(Content::Figures(vec![figure], vec![Claim::follows("(β/α)(t/α)^(β−1)", pairs)]))
}

fn path(alpha: f64) -> Result<Content> {
    let (law, process) = (Mino::new(100.0, alpha, 250.0)?, model("mino", &format!("mu=100,alpha={alpha},beta=250"))?);
    let (events, mut points, mut last) = (simulate(&*process, 0.1, 1, 0)?, Vec::new(), 0.0);
    let times = events.trials()[0].offsets();
    for &next in times.iter().chain(&[0.1]) {
        points.extend(curve(last, next, |t| law.hazard(t - last)));
        last = next;
    }
    let figure = Figure::new(&format!("Mino intensity: μ = 100, α = {alpha}, β = 250"), "time", "intensity");
    let pairs = curve(0.0, 0.1, |t| law.hazard(t)).map(|(t, ours)| (ours, printed_law(alpha, 250.0, t)[2]));
    Ok(Content::Figures(
        vec![figure.line("intensity", points).points("events", times.iter().map(|&t| (t, 0.0)))],
        vec![Claim::follows("μ(1 + αe^(−βt)) after each event", pairs)],
    ))
}

/// The density, distribution function and hazard at μ = 100, straight from the formulas.
fn printed_law(alpha: f64, beta: f64, t: f64) -> [f64; 3] {
    let hazard = 100.0 * (1.0 + alpha * (-beta * t).exp());
    let survival = (-100.0 * (t + alpha / beta * (1.0 - (-beta * t).exp()))).exp();
    [hazard * survival, 1.0 - survival, hazard]
}

fn law(name: &str, f: fn(&Mino, f64) -> f64, formula: usize) -> Result<Content> {
    let (mut figure, mut pairs) = (Figure::new(&format!("Mino law at μ = 100: {name}"), "gap", name), Vec::new());
    for (alpha, beta) in [(-1.0, 50.0), (-0.5, 100.0), (0.0, 100.0), (1.0, 100.0), (3.0, 500.0)] {
        let law = Mino::new(100.0, alpha, beta)?;
        figure = figure.line(&format!("α {alpha}, β {beta}"), curve(0.0, 0.05, |t| f(&law, t)));
        pairs.extend(curve(0.0, 0.05, |t| f(&law, t)).map(|(t, ours)| (ours, printed_law(alpha, beta, t)[formula])));
    }
    Ok(Content::Figures(vec![figure], vec![Claim::follows("the formula of the thesis", pairs)]))
}

fn star(_: Effort) -> Result<Content> {
    let add = |figure: Figure, a: f64| figure.line(&format!("a = {a}"), curve(0.0, 2.0, |x| gamma_star(a, x)));
    let orders = [0.5, 1.0, 2.0, 3.0];
    // Putting z = u² makes the integrand smooth.
    let defined = |a: f64, x: f64| integrate(0.0, x.sqrt(), 4, |u| 2.0 * u.powf(2.0 * a - 1.0) * (u * u).exp());
    let pairs = orders
        .into_iter()
        .flat_map(|a| curve(0.01, 2.0, move |x| gamma_star(a, x)).map(move |(x, ours)| (ours, defined(a, x))));
    Ok(Content::Figures(
        vec![orders.into_iter().fold(Figure::new("Γ*(x; a)", "x", "Γ*"), add)],
        vec![Claim::follows("the integral of z^(a−1)·e^z from 0 to x", pairs)],
    ))
}

fn statistic(effort: Effort) -> Result<Content> {
    const CRITICAL: f64 = 1.645;
    let process = model("mino", "mu=1,alpha=1,beta=0.5")?;
    let options = TestOptions::new().rate(1.0).beta(0.5).replicates(1);
    let paths = replicate(effort.runs(200), |seed| {
        let events: Events = simulate(&*process, 1000.0, 1, seed)?;
        let at = |step: u32| {
            let early = events.truncated(f64::from(step) / 50.0)?;
            Ok((20.0 * f64::from(step), test("mino-printed")?.run(&early, &options)?.statistic))
        };
        (1..=50).map(at).collect::<Result<Vec<_>>>()
    })?;
    let claim = |first: f64, text: &str, least: f64| {
        let stays = |path: &&Vec<(f64, f64)>| path.iter().all(|&(end, delta)| end < first || delta > CRITICAL);
        let share = paths.iter().filter(stays).count() as f64 / paths.len() as f64;
        Claim::simulated(format!("Δ stays above 1.645 from T = {first} on, in {text} paths"), share, share > least)
    };
    let claims = vec![claim(20.0, "most", 0.5), claim(200.0, "over 95% of the", 0.95)];
    let figure = Figure::new("The statistic Δ as the window grows", "T", "Δ").line("Δ", paths[0].clone());
    Ok(Content::Figures(vec![figure.reference("5% critical value", [(0.0, CRITICAL), (1000.0, CRITICAL)])], claims))
}
