//! Perfect simulation (Møller and Rasmussen 2005; Damaj 2015, I.1, Algorithm 2): the clusters that began before the
//! window and reach into it.
//!
//! The published algorithm needs the law of a cluster's length. This one needs no such law. Call a point in the window
//! whose parent lies before it a *crossing*. Candidates come at the stationary rate; each draws its line of ancestors
//! backwards, and their other descendants forwards. A cluster with K crossings is then proposed K times too often, so
//! it is kept with probability 1/K.

use pointproc_core::{Process, Stream};
use pointproc_models::Hawkes;
use rand::RngExt;

use crate::SimulateError;
use crate::offspring::{Offspring, Point, poisson};
use crate::source::{Job, pick};

/// All crossings of a stationary process that has the given rates.
pub(crate) fn crossings(model: &Hawkes, rates: &[f64], job: Job) -> Result<Vec<Point>, SimulateError> {
    let (channels, kernel, offspring) = (model.channels(), model.kernel(), Offspring::new(model));
    let (mut random, terms, means) = (job.random(), kernel.terms(), model.offspring_within(f64::INFINITY));
    // The rate at which each channel gets children from each source, and each pair's mass in each term.
    let inflows: Vec<Vec<f64>> =
        means.chunks(channels).map(|row| row.iter().zip(rates).map(|(mean, rate)| mean * rate).collect()).collect();
    let parent = |child: &Point, random: &mut Stream| {
        let receiver = child.channel as usize;
        let source = pick(&inflows[receiver], random.random::<f64>() * rates[receiver])?;
        let pair = receiver * channels + source;
        let masses: Vec<f64> = (0..terms)
            .map(|term| model.alpha(receiver, source)[term] * kernel.integral(pair, term, f64::INFINITY))
            .collect();
        let term = pick(&masses, random.random::<f64>() * masses.iter().sum::<f64>()).unwrap_or(0);
        Some(Point::new(
            child.offset - kernel.draw_lag(pair, term, f64::INFINITY, random),
            source,
            model.draw_parent_mark(random),
        ))
    };
    let (mut kept, reach, too_many) = (Vec::new(), job.to.min(kernel.reach()), SimulateError::Cap { cap: job.cap });
    for (channel, rate) in rates.iter().enumerate() {
        let candidates =
            Some(poisson(rate * reach, (-rate * reach).exp(), &mut random)).filter(|&count| count <= job.cap);
        for _ in 0..candidates.ok_or(too_many.clone())? {
            let candidate = Point::new(reach * (1.0 - random.random::<f64>()), channel, model.draw_mark(&mut random));
            let Some(first) = parent(&candidate, &mut random).filter(|first| first.offset <= 0.0) else { continue };
            let mut cluster: Vec<Point> =
                std::iter::successors(Some(first), |child| parent(child, &mut random)).collect();
            cluster.push(candidate);
            if !offspring.descend(&mut cluster, 0.0, job.to, job.cap, &mut random) {
                return Err(too_many);
            }
            cluster.retain(|point| point.offset > 0.0);
            if random.random_range(0..cluster.len()) == 0 {
                kept.extend(cluster);
            }
        }
    }
    Ok(kept)
}
