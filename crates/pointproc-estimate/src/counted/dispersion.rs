//! How much the counts of one record vary about their slow course.

use pointproc_special::internal::find_root;

use super::cell::{Cell, LogLinear, pearson, total};

/// The ratio of a count's variance to its mean, as a power of the rate (Taylor 1961).
///
/// Clusters make it constant, and a level that varies from day to day makes it proportional to the rate. The power is
/// estimated between those two.
#[derive(Debug)]
pub(super) struct Dispersion {
    scale: f64,
    power: f64,
    /// The lowest rate at which it was measured.
    lowest: f64,
    /// Its degrees of freedom.
    pub(super) freedom: f64,
}

/// What three blocks in a row show.
struct Triple {
    rate: f64,
    /// Their χ² about an exponential trend, which has one degree of freedom.
    misfit: f64,
}

/// Neighbouring second differences are correlated, so that each is worth this share of a degree of freedom:
/// 1 / (1 + 2·(4/6)² + 2·(1/6)²).
const WORTH_OF_A_TRIPLE: f64 = 18.0 / 35.0;

fn triples(cells: &[Cell], block: usize) -> Vec<Triple> {
    let triple = |run: &[Cell]| {
        let blocks: Vec<Cell> = run.chunks(block).map(total).collect();
        let trend = LogLinear::fit(&blocks).filter(|_| blocks.iter().all(|cell| cell.exposure > 0.0))?;
        Some(Triple { rate: total(run).rate(), misfit: pearson(&blocks, &trend.expected) })
    };
    cells.windows(3 * block).filter_map(triple).collect()
}

impl Dispersion {
    /// Compares each `block` of so many cells with its two neighbours, so that no trend need be fitted (Gasser, Sroka and
    /// Jennen-Steinmetz 1986). There is none if no three blocks in a row were watched and have events.
    pub(super) fn of(cells: &[Cell], block: usize) -> Option<Self> {
        let triples = Some(triples(cells, block)).filter(|triples| !triples.is_empty())?;
        let count = triples.len() as f64;
        let centre = triples.iter().map(|triple| triple.rate.ln()).sum::<f64>() / count;
        let levelled = |triple: &Triple, power: f64| triple.misfit / triple.rate.powf(power);
        // The score of a gamma regression of the misfits on the logarithm of the rate. It falls as the power rises.
        let score = |power: f64| -> f64 {
            triples.iter().map(|triple| levelled(triple, power) * (triple.rate.ln() - centre)).sum()
        };
        let power = if score(0.0) <= 0.0 {
            0.0
        } else if score(1.0) >= 0.0 {
            1.0
        } else {
            find_root(0.0, 1.0, 1e-9, score)
        };
        Some(Self {
            scale: triples.iter().map(|triple| levelled(triple, power)).sum::<f64>() / count,
            power,
            lowest: triples.iter().map(|triple| triple.rate).fold(f64::INFINITY, f64::min),
            freedom: (WORTH_OF_A_TRIPLE * count / block as f64).max(1.0),
        })
    }

    /// It is never taken to be less than Poisson's, nor to fall further at rates too low to measure it.
    pub(super) fn at(&self, rate: f64) -> f64 {
        (self.scale * rate.max(self.lowest).powf(self.power)).max(1.0)
    }
}
