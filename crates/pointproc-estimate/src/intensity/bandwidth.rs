//! Bandwidths from the data: global cross-validation (3.3), its local version (3.7), and Diggle's rule (2.4).

use pointproc_core::Events;
use pointproc_core::internal::map_each;
use pointproc_special::internal::geometric_grid;

use super::grid::Grid;
use super::{Bandwidth, KernelOptions};
use crate::FitError;
use crate::error::enough;
use crate::fourier::Spectrum;

/// Each cell's share of the cross-validation score: the squared estimate, less twice its leave-one-out sum.
fn score_by_cell(grid: &Grid, masses: &Spectrum, width: f64) -> Vec<f64> {
    let weights = grid.weights(width);
    let share = |(cell, smooth): (usize, f64)| {
        smooth * smooth
            - 2.0 * (grid.masses[cell] * smooth - grid.squares[cell] * (weights[0] + grid.image(&weights, cell)))
    };
    masses
        .correlate(&Spectrum::new(weights.iter().copied(), weights.len()))
        .into_iter()
        .enumerate()
        .map(share)
        .collect()
}

/// The score as a function of the width. Where it can be, it is reduced once to the number of pairs at each lag.
fn criterion(grid: &Grid, diggle: bool) -> Box<dyn Fn(f64) -> f64 + '_> {
    let (cells, own) = (grid.cells(), grid.squares.iter().sum::<f64>());
    let masses =
        if diggle { Spectrum::new(grid.masses.iter().copied(), 2 * cells) } else { grid.spectrum(&grid.masses) };
    if !diggle && !grid.reflect {
        return Box::new(move |width| score_by_cell(grid, &masses, width).iter().sum());
    }
    // Both signs of a lag are counted together. Diggle's rule makes up for the pairs that the window cuts off.
    let factor = |lag: usize| {
        (if lag == 0 { 1.0 } else { 2.0 }) * if diggle { cells as f64 / (cells - lag) as f64 } else { 0.5 }
    };
    let pairs: Vec<f64> =
        masses.correlate(&masses).iter().enumerate().map(|(lag, pairs)| pairs * factor(lag)).collect();
    let mut others = pairs.clone();
    others[0] -= own;
    for cell in (0..cells / 2).filter(|_| !diggle) {
        others[2 * cell + 1] -= grid.squares[cell] + grid.squares[cells - 1 - cell];
    }
    Box::new(move |width| {
        let reach = |times: f64| ((times * grid.smoother.reach() * width) as usize + 2).min(cells);
        let squared: f64 = pairs[..reach(2.0)]
            .iter()
            .zip(0..)
            .map(|(pairs, lag)| pairs * grid.smoother.overlap(f64::from(lag), width))
            .sum();
        squared
            - 2.0
                * others[..reach(1.0)]
                    .iter()
                    .zip(0..)
                    .map(|(pairs, lag)| pairs * grid.smoother.weight(f64::from(lag), width))
                    .sum::<f64>()
    })
}

/// The width, in cells, with the lowest score.
pub(super) fn global(grid: &Grid, diggle: bool) -> f64 {
    let (score, widest) = (criterion(grid, diggle), grid.widest() * if diggle { 0.5 } else { 1.0 });
    let lowest = |from: f64, to: f64, count| {
        geometric_grid(from, to, count)
            .into_iter()
            .map(|width| (score(width), width))
            .fold((f64::INFINITY, from), |best, next| if next.0 <= best.0 { next } else { best })
            .1
    };
    let rough = lowest(grid.narrowest, widest, 30);
    let ratio = (widest / grid.narrowest).powf(1.0 / 29.0);
    lowest((rough / ratio).max(grid.narrowest), (rough * ratio).min(widest), 13)
}

/// For each cell, the candidate width with the lowest score within `reach` cells of it.
///
/// The choice is noisy from cell to cell, so unless it is wanted `raw`, its logarithm is then averaged over half that reach.
pub(super) fn local(grid: &Grid, candidates: &[f64], reach: usize, raw: bool) -> Vec<f64> {
    let around = |values: &[f64], reach: usize| {
        let mut sums = vec![0.0; values.len() + 1];
        (0..values.len()).for_each(|cell| sums[cell + 1] = sums[cell] + values[cell]);
        let mean = |(from, to): (usize, usize)| (sums[to] - sums[from]) / (to - from) as f64;
        (0..values.len())
            .map(|cell| mean((cell.saturating_sub(reach), (cell + reach + 1).min(values.len()))))
            .collect::<Vec<_>>()
    };
    let masses = grid.spectrum(&grid.masses);
    let scores = map_each(candidates.to_vec(), |width| around(&score_by_cell(grid, &masses, width), reach));
    let best = |cell: usize| {
        (0..candidates.len())
            .rev()
            .min_by(|&a, &b| scores[a][cell].total_cmp(&scores[b][cell]))
            .map_or(0.0, |index| candidates[index].ln())
    };
    around(&(0..grid.cells()).map(best).collect::<Vec<_>>(), if raw { 0 } else { reach / 2 })
        .into_iter()
        .map(f64::exp)
        .collect()
}

/// The global bandwidth that `options` lead to; for [`Bandwidth::Local`], the pilot.
///
/// By default it has the lowest [`cross_validation`] score on a geometric grid, whose last steps are a few percent
/// apart. A [`Bandwidth::Fixed`] one is only checked.
///
/// ```
/// use pointproc_core::{Events, Window};
/// use pointproc_estimate::intensity::{KernelOptions, Smoother, choose_bandwidth};
///
/// // For two events 1 apart, a box of half-width h scores −1/(2h²) from h = 1 on, and above 0 before.
/// let events = Events::from_times(Window::new(0.0, 10.0)?, vec![4.5, 5.5])?;
/// let bandwidth = choose_bandwidth(&events, &KernelOptions::new().smoother(Smoother::Uniform))?;
/// assert!((bandwidth - 1.0).abs() < 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails with fewer than two events, and on a fixed bandwidth that is not positive.
pub fn choose_bandwidth(events: &Events, options: &KernelOptions) -> Result<f64, FitError> {
    enough(events.count(), 2)?;
    let grid = Grid::new(events, options.smoother, options.edge_correction);
    Ok(if let Bandwidth::Fixed(width) = options.bandwidth {
        pointproc_distributions::internal::positive("the bandwidth", width)?
    } else {
        global(&grid, options.bandwidth == Bandwidth::Diggle) * grid.step
    })
}

/// The narrowest and the widest bandwidth that cross-validation tries.
pub fn searched_bandwidths(events: &Events, options: &KernelOptions) -> [f64; 2] {
    let grid = Grid::new(events, options.smoother, options.edge_correction);
    [grid.narrowest * grid.step, grid.widest() * grid.step]
}

/// The cross-validation score (3.3) at each bandwidth: the integrated squared error, up to a constant.
///
/// For one trial it is ∫ f(t)² dt − 2 Σᵢ f₋ᵢ(tᵢ), where f is the [kernel estimate](super::kernel_intensity) and f₋ᵢ
/// leaves event i out. With several, each term of the sum is divided by the trials at risk at tᵢ. The events are
/// counted on a grid, and a bandwidth is held between half a cell and half the span of the windows (a sixth, for the
/// Gaussian kernel).
///
/// ```
/// use pointproc_core::{Events, Window};
/// use pointproc_estimate::intensity::{KernelOptions, Smoother, cross_validation};
///
/// // Two boxes of half-width h that do not meet score 2 × 2h/(2h)² = 1/h.
/// let events = Events::from_times(Window::new(0.0, 10.0)?, vec![3.0, 7.0])?;
/// let scores = cross_validation(&events, &KernelOptions::new().smoother(Smoother::Uniform), &[0.5, 1.0]);
/// assert!((scores[0] - 2.0).abs() < 1e-9 && (scores[1] - 1.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn cross_validation(events: &Events, options: &KernelOptions, bandwidths: &[f64]) -> Vec<f64> {
    let grid = Grid::new(events, options.smoother, options.edge_correction);
    let score = criterion(&grid, false);
    bandwidths.iter().map(|width| score((width / grid.step).clamp(0.5, grid.widest())) / grid.step).collect()
}
