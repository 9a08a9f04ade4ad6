//! The two Bayesian analyses of the power-law process (Damaj 2015, II.5.2, after Guida and others).
//!
//! The scale's prior is 1/scale. The shape's is 1/shape, or uniform on a range. Given the shape, Σ (T/scale)^shape is
//! gamma with n degrees, so only the shape needs quadrature. Estimates are posterior medians: under the first prior
//! the scale has no posterior mean.

use pointproc_core::stream;
use pointproc_models::Spec;
use pointproc_special::internal::{find_root, gamma_quantile, gauss_nodes, integrate, sum_ln};
use pointproc_special::regularized_upper_gamma;
use rand::RngExt;
use rand_distr::{Distribution, Gamma};

use crate::error::{enough, needs};
use crate::family::Method;
use crate::fit::Spread;
use crate::methods::hold::hold;
use crate::request::Request;
use crate::solve::{Coordinate, brent};
use crate::{Fit, FitError};

pub(super) const METHOD: Method = Method {
    name: "bayes",
    summary: "posterior medians and credible intervals, under the prior 1/(shape·scale) or a uniform prior on the shape",
    cost: 20.0,
    example: None,
    fit,
};

fn fit(request: &Request) -> Result<Fit, FitError> {
    let (events, options) = (request.events, request.options);
    enough(events.count(), 3)?;
    let mut coordinates = [Coordinate::POSITIVE; 2];
    let spec = hold(
        &Spec::new("power-law").with_number("shape", 1.0).with_number("scale", 1.0),
        &mut coordinates,
        &options.fixed,
    )?;
    let [lowest, highest] = options.shape_prior.unwrap_or([1e-4, 1e4]);
    needs(
        lowest >= 0.0 && highest > lowest && highest.is_finite(),
        "the shape's prior",
        "a range LOW,HIGH with 0 ≤ LOW < HIGH",
    )?;

    // Times are in units of the longest window.
    let (n, end, held) = (events.count() as f64, events.longest(), spec.values());
    let z: f64 = events.trials().iter().map(|trial| trial.count() as f64 * end.ln() - sum_ln(trial.offsets())).sum();
    let reach = |shape: f64| {
        let stretches = events.trials().iter().flat_map(|trial| trial.observed());
        stretches.map(|[from, to]| (to / end).powf(shape) - (from / end).powf(shape)).sum::<f64>()
    };
    let ln_density = |shape: f64| {
        let rest = if coordinates[1].free {
            -shape.ln() - n * reach(shape).ln()
        } else {
            n * shape * (end / held[1]).ln() - reach(shape) * (end / held[1]).powf(shape)
        };
        (n - f64::from(options.shape_prior.is_none())) * shape.ln() - shape * z + rest
    };
    let mode = brent(lowest.max(1e-6).ln(), highest.ln(), 1e-9, |log| ln_density(log.exp()).max(-1e300)).exp();
    let (top, faint) = (ln_density(mode), |shape: f64| (ln_density(shape) - ln_density(mode) + 30.0).max(-1e3));
    let [low, high] = [lowest.max(1e-6), highest]
        .map(|limit| if faint(limit) > 0.0 { limit } else { find_root(mode, limit, 1e-9 * mode, faint) });
    let mass_below = |shape: f64| integrate(low, shape, 12, |shape| (ln_density(shape) - top).exp());
    let total = mass_below(high);
    let nodes: Vec<[f64; 3]> = match coordinates[0].free {
        true => gauss_nodes(low, high, 24)
            .map(|(shape, weight)| [shape, weight * (ln_density(shape) - top).exp() / total, reach(shape)])
            .collect(),
        false => vec![[held[0], 1.0, reach(held[0])]],
    };
    let shape_at = |p: f64| {
        if coordinates[0].free {
            find_root(low, high, 1e-10 * mode, |shape| mass_below(shape) - p * total)
        } else {
            held[0]
        }
    };
    let scale_at = |p: f64| {
        let below = |log: f64| {
            nodes
                .iter()
                .map(|[shape, weight, reach]| weight * regularized_upper_gamma(n, reach * (-shape * log).exp()))
                .sum::<f64>()
        };
        let limit = |p: f64| {
            nodes
                .iter()
                .map(move |[shape, _, reach]| (reach / gamma_quantile(n, p)).ln() / shape)
                .step_by(nodes.len().max(2) - 1)
        };
        let (from, to) = pointproc_special::internal::extent(limit(1e-9).chain(limit(1.0 - 1e-9)));
        if coordinates[1].free { end * find_root(from, to, 1e-9, |log| below(log) - p).exp() } else { held[1] }
    };

    let mut fit =
        Fit::scored(&spec.with_values(&[shape_at(0.5), scale_at(0.5)]), |index| coordinates[index].free, events)?;
    if coordinates[0].free {
        let moment = |power: i32| nodes.iter().map(|[shape, weight, _]| weight * shape.powi(power)).sum::<f64>();
        fit.estimates[0].standard_error = Some((moment(2) - moment(1).powi(2)).max(0.0).sqrt());
        fit.estimates[0].interval = Some(request.level.tails().map(shape_at));
        fit.add_number("shape_mean", moment(1));
        fit.add_number("shape_mode", mode);
    }
    if coordinates[1].free {
        fit.estimates[1].interval = Some(request.level.tails().map(scale_at));
        fit.notes.push(
            "The scale's posterior is too skewed for a standard deviation to mean much; use its interval.".into(),
        );
    }
    let (mut random, count) = (stream(options.seed, 0), Gamma::new(n, 1.0).map_err(|_| FitError::Impossible)?);
    let draw = |_| {
        let mut level = random.random::<f64>();
        let [shape, _, reach] = *nodes
            .iter()
            .find(|node| {
                level -= node[1];
                level < 0.0
            })
            .unwrap_or(&nodes[nodes.len() / 2]);
        vec![
            shape,
            if coordinates[1].free { end * (reach / count.sample(&mut random)).powf(1.0 / shape) } else { held[1] },
        ]
    };
    (fit.interval_method, fit.spread) = ("credible", Spread::Draws((0..2000).map(draw).collect()));
    Ok(fit)
}
