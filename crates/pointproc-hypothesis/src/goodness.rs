//! Goodness of fit by time rescaling (Ogata 1988).
//!
//! Under the true model u = 1 − exp(−∫ λ) over each gap is uniform and independent of the others. Three statistics
//! look at their law, at the correlation of neighbours, and at a drift along the sequence.

use pointproc_core::Events;
use pointproc_estimate::Fit;
use pointproc_models::Model;
use pointproc_simulate::Simulation;
use pointproc_special::internal::{dot, exp_in_place, kolmogorov_sf, mean_variance, normal_sf};
use rand::Rng;

use crate::error::enough;
use crate::null::{replicate, shortened, upper_tail};
use crate::{TestError, TestOptions};

/// The way in which residuals depart most from their law.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// The gaps have another law than the model's.
    Gaps,
    /// Successive gaps depend on each other.
    Dependence,
    /// The rate changes over time in a way that the model does not.
    Drift,
}

/// The outcome of a goodness-of-fit check.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// The Kolmogorov-Smirnov distance of the residuals from the uniform law.
    pub statistic: f64,
    /// The correlation of successive residuals.
    pub correlation: f64,
    /// The largest cumulative sum of the centred residuals, in units of its final standard deviation.
    pub drift: f64,
    /// One p-value for all three. A small one says that the model does not fit.
    pub p_value: f64,
    /// Which of the three is furthest off.
    pub flaw: Flaw,
    /// How the p-value was obtained.
    pub method: String,
}

fn uniforms(model: &dyn Model, events: &Events) -> Vec<f64> {
    let mut channels = model.residuals(events);
    let mut values = if channels.len() == 1 { channels.remove(0) } else { channels.concat() };
    values.iter_mut().for_each(|value| *value = -*value);
    exp_in_place(&mut values);
    values.iter_mut().for_each(|value| *value = 1.0 - *value);
    values
}

/// The Kolmogorov-Smirnov distance without sorting: only the extremes of each of n cells can attain it (Gonzalez,
/// Sahni and Franta 1977). Past a million values the cells are shared, which changes √n times it by under 0.002.
fn distance(values: &[f64]) -> f64 {
    let (count, size) = (values.len() as f64, values.len().min(1 << 20));
    let mut cells = vec![(0u32, 1f64, 0f64); size + 1];
    for &value in values {
        let cell = &mut cells[((value * size as f64) as usize).min(size)];
        *cell = (cell.0 + 1, cell.1.min(value), cell.2.max(value));
    }
    let (mut below, mut largest) = (0.0, 0f64);
    for (inside, lowest, highest) in cells.into_iter().filter(|cell| cell.0 > 0) {
        largest = largest.max(lowest - below);
        below += f64::from(inside) / count;
        largest = largest.max(below - highest);
    }
    largest
}

/// The three measures of `values`, and each scaled so that its law hardly depends on their number.
fn measures(mut values: Vec<f64>) -> ([f64; 3], [f64; 3]) {
    let (count, distance, (mean, variance)) = (values.len() as f64, distance(&values), mean_variance(&values));
    let (root, scale) = (count.sqrt(), 1.0 / variance.max(1e-18).sqrt());
    values.iter_mut().for_each(|value| *value = (*value - mean) * scale);
    let correlation = dot(&values[1..], &values[..values.len() - 1]) / (count - 1.0);
    let drift =
        values.iter().fold((0.0, 0f64), |(sum, largest), value| (sum + value, largest.max(f64::abs(sum + value)))).1
            / root;
    // The corrections for small samples are those of Stephens 1970 and Siegmund 1985.
    (
        [distance, correlation, drift],
        [distance * (root + 0.12 + 0.11 / root), (correlation + 1.0 / count).abs() * root, drift + 0.583 / root],
    )
}

const FLAWS: [Flaw; 3] = [Flaw::Gaps, Flaw::Dependence, Flaw::Drift];

/// The check of residuals whose law is known, and its scaled measures. The three are independent in the limit.
fn asymptotic(values: Vec<f64>, method: &str) -> Result<(Check, [f64; 3]), TestError> {
    enough(values.len(), 5)?;
    let ([statistic, correlation, drift], scaled) = measures(values);
    let tails = [kolmogorov_sf(scaled[0]), 2.0 * normal_sf(scaled[1]), kolmogorov_sf(scaled[2])];
    let worst = (0..3).min_by(|&a, &b| tails[a].total_cmp(&tails[b])).unwrap_or(0);
    let p_value = -(3.0 * (-tails[worst]).ln_1p()).exp_m1();
    Ok((Check { statistic, correlation, drift, p_value, flaw: FLAWS[worst], method: method.into() }, scaled))
}

/// Checks a model whose parameters were not fitted to these events. Fails with fewer than five events.
pub fn check_model(model: &dyn Model, events: &Events) -> Result<Check, TestError> {
    model.accepts(events)?;
    Ok(asymptotic(uniforms(model, events), "limit laws of the three statistics, for given parameters")?.0)
}

/// Checks a model that was fitted to these events. Fails with fewer than five events.
///
/// Fitting pulls the residuals towards their law, so the p-value comes from a parametric bootstrap that refits every
/// sample. For long sequences the samples are shorter, since the scaled statistics' law has settled by then. A model
/// that cannot be simulated and refitted cheaply is judged on a tenth of its residuals, which fitting hardly pulls.
pub fn check_fit(fit: &Fit, events: &Events, options: &TestOptions) -> Result<Check, TestError> {
    let model = fit.model();
    model.accepts(events)?;
    let (plain, observed) =
        asymptotic(uniforms(model, events), "limit laws, which overstate the p-value; no bootstrap was needed")?;
    if plain.p_value < 1e-4 {
        return Ok(plain);
    }
    let wanted = (50 * fit.free_parameters()).max(2000);
    let (long, affordable) =
        (events.count() > wanted + wanted / 2, fit.free_parameters() <= 100 && fit.method() != "gibbs");
    let diluted = long.then(|| model.diluted(wanted as f64 / events.count() as f64)).flatten();
    let short = (long && affordable && diluted.is_none()).then(|| shortened(events, wanted)).flatten();
    let (source, like) = (diluted.as_deref().unwrap_or(model), short.as_ref().unwrap_or(events));
    let sample = |random: &mut pointproc_core::Stream| {
        let mut copy = Simulation::new(source, like.span())
            .like(like)
            .cap(20 * events.count().min(2 * wanted) + 1000)
            .seed(random.next_u64())
            .run()
            .ok()?;
        if let Some(step) = events.resolution() {
            copy = copy.with_resolution(step).ok()?;
        }
        (copy.count() >= 5).then_some(())?;
        Some(measures(uniforms(fit.refit(&copy).ok()?.model(), &copy)).1)
    };
    let mut samples = if affordable {
        replicate(options, 199, &format!("checking {}", model.spec().name()), sample)
    } else {
        Vec::new()
    };
    if 2 * samples.len() < options.replicates.unwrap_or(199).max(1) {
        let (all, block) = (uniforms(model, events), (events.count() / 100).clamp(1, 50));
        let tenth = asymptotic(
            all.chunks(block).step_by(10).flatten().copied().collect(),
            "limit laws on a tenth of the residuals",
        );
        return Ok(tenth.map_or(plain.clone(), |(part, _)| Check {
            p_value: part.p_value,
            flaw: part.flaw,
            method: part.method,
            ..plain
        }));
    }
    // The data are standardised together with the samples, so that all are alike under the null.
    samples.push(observed);
    let norms = [0, 1, 2].map(|k| mean_variance(&samples.iter().map(|sample| sample[k]).collect::<Vec<_>>()));
    let worst = |sample: &[f64; 3]| {
        (0..3)
            .map(|k| ((sample[k] - norms[k].0) / norms[k].1.sqrt().max(1e-300), k))
            .fold((f64::MIN, 0), |top, next| if next.0 > top.0 { next } else { top })
    };
    samples.pop();
    let size = if long { format!(" of about {wanted} events") } else { String::new() };
    let (p_value, method) = (
        upper_tail(worst(&observed).0, samples.iter().map(|sample| worst(sample).0)),
        format!("{} bootstrap samples{size}, each refitted", samples.len()),
    );
    Ok(Check { p_value, flaw: FLAWS[worst(&observed).1], method, ..plain })
}
