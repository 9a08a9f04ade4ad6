//! Searches at random, with no derivatives: that of Damaj 2015, II.3.1, and differential evolution.

use pointproc_core::Stream;
use pointproc_special::internal::extent;
use rand::RngExt;

use super::{Coordinate, moved};

/// Maximises `f` with no derivatives. Returns the values and the number of generations.
///
/// A population is scattered over several units around `centre`. Each member is then challenged by a random point
/// made from three others (differential evolution, Storn and Price 1997), which is free to leave that range.
pub(crate) fn random_search(
    f: impl Fn(&[f64]) -> f64,
    coordinates: &[Coordinate],
    centre: &[f64],
    random: &mut Stream,
) -> (Vec<f64>, usize) {
    const MEMBERS: usize = 30;
    let scored = |values: Vec<f64>| (f(&values).max(f64::NEG_INFINITY), values);
    let mut scatter = || {
        coordinates
            .iter()
            .map(|coordinate| f64::from(coordinate.free) * coordinate.unit * random.random_range(-4.0..4.0))
            .collect::<Vec<_>>()
    };
    let mut population: Vec<(f64, Vec<f64>)> =
        (0..MEMBERS).map(|_| scored(moved(coordinates, centre, &scatter()))).collect();
    let mut generations = 0;
    while generations < 2000
        && Some(extent(population.iter().map(|member| member.0))).is_some_and(|(low, high)| !(high - low < 1e-7))
    {
        for index in 0..MEMBERS {
            let [base, from, to] = [(); 3].map(|()| &population[random.random_range(0..MEMBERS)].1);
            let length = random.random_range(0.4..0.9);
            let steps: Vec<f64> = (0..centre.len()).map(|k| length * coordinates[k].distance(from[k], to[k])).collect();
            let challenger = scored(moved(coordinates, base, &steps));
            if challenger.0 > population[index].0 && from != to {
                population[index] = challenger;
            }
        }
        generations += 1;
    }
    (population.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are members").1, generations)
}

/// The same by draws alone, as in the thesis: each is uniform in a box, and the best so far is kept.
///
/// The thesis names no box. This one spans several units, is centred on that best, and shrinks after a round that has
/// not moved far.
pub(crate) fn random_draws(
    f: impl Fn(&[f64]) -> f64,
    coordinates: &[Coordinate],
    centre: &[f64],
    random: &mut Stream,
) -> (Vec<f64>, usize) {
    const DRAWS: usize = 40;
    let mut best = (f(centre).max(f64::NEG_INFINITY), centre.to_vec());
    let (mut reach, mut rounds) = (4.0, 0);
    while reach > 1e-5 && rounds < 500 {
        let mut successes = 0;
        for _ in 0..DRAWS {
            let step = |one: &Coordinate| f64::from(one.free) * one.unit * reach * random.random_range(-1.0..1.0);
            let values = moved(coordinates, &best.1, &coordinates.iter().map(step).collect::<Vec<_>>());
            let height = f(&values);
            if height > best.0 + 1e-9 {
                best = (height, values);
                successes += 1;
            }
        }
        reach *= if successes > 1 { 1.0 } else { 0.8 };
        rounds += 1;
    }
    (best.1, rounds)
}
