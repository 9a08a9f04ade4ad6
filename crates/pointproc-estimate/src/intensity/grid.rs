//! Events counted on a fine grid, and kernel sums over it by FFT, so that no step is quadratic.

use pointproc_core::Events;
use pointproc_special::internal::normal_sf;

use super::holes::Holes;
use crate::exposure::Exposure;
use crate::fourier::Spectrum;

/// The shape of a smoothing kernel. The bandwidth is its half-width, or for the Gaussian its standard deviation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Smoother {
    /// A box.
    Uniform,
    /// A parabola.
    #[default]
    Epanechnikov,
    /// The normal density.
    Gaussian,
}

impl Smoother {
    /// How many bandwidths the kernel reaches.
    pub(super) fn reach(self) -> f64 {
        if self == Self::Gaussian { 5.0 } else { 1.0 }
    }

    /// The kernel's mass in the cell at `lag`, for a bandwidth of `width` cells.
    pub(super) fn weight(self, lag: f64, width: f64) -> f64 {
        let beyond = |x: f64| match self {
            Self::Uniform => -0.5 * x.clamp(-1.0, 1.0),
            Self::Epanechnikov => 0.25 * x.clamp(-1.0, 1.0) * (x.clamp(-1.0, 1.0).powi(2) - 3.0),
            Self::Gaussian => normal_sf(x),
        };
        beyond((lag - 0.5) / width) - beyond((lag + 0.5) / width)
    }

    /// The kernel convolved with itself, at `lag`.
    pub(super) fn overlap(self, lag: f64, width: f64) -> f64 {
        let (x, rest) = (lag / width, (2.0 - lag / width).max(0.0));
        (match self {
            Self::Uniform => rest / 4.0,
            Self::Epanechnikov => 3.0 / 160.0 * rest.powi(3) * (x * x + 6.0 * x + 4.0),
            Self::Gaussian => (-x * x / 4.0).exp() / (2.0 * std::f64::consts::PI.sqrt()),
        }) / width
    }
}

/// The fewest cells in a bandwidth.
pub(super) const FEWEST_CELLS: f64 = 3.0;
/// The cells in a bandwidth that place a single event to under 1% of it.
const FINE_CELLS: f64 = 64.0;
/// The most cells that a chosen bandwidth gets.
const USUAL_CELLS: usize = 1 << 17;
/// The narrowest bandwidth that the digits of a time can place, as a share of the window.
const FINEST_SHARE: f64 = 1e-12;
/// The most cells, for the sake of memory.
const MOST_CELLS: usize = 1 << 22;

/// Widths and lags here are in cells.
pub(super) struct Grid {
    pub(super) start: f64,
    /// The length of a cell.
    pub(super) step: f64,
    /// For each cell, the events over the trials at risk; the same over their square; and those trials.
    pub(super) masses: Vec<f64>,
    pub(super) squares: Vec<f64>,
    pub(super) at_risk: Vec<f64>,
    /// The times that the cells skip.
    pub(super) holes: Option<Holes>,
    pub(super) smoother: Smoother,
    /// Whether the mass that a kernel spills over an end is mirrored back.
    pub(super) reflect: bool,
    /// The narrowest width that the grid and the times' resolution allow.
    pub(super) narrowest: f64,
}

impl Grid {
    pub(super) fn new(events: &Events, smoother: Smoother, reflect: bool) -> Self {
        Self::resolving(events, smoother, reflect, f64::INFINITY)
    }

    /// A grid that is fine enough for that bandwidth too, if memory allows.
    pub(super) fn resolving(events: &Events, smoother: Smoother, reflect: bool, bandwidth: f64) -> Self {
        let length = events.span().length();
        let bandwidth = bandwidth.max(FINEST_SHARE * length);
        // The band needs the events smoothed twice, and one more bandwidth leaves a cell of zeros between two events.
        let margin = (2.0 * smoother.reach() + 1.0) * bandwidth;
        let near_events = 2.0 * margin * events.count() as f64;
        let is_mostly_empty = near_events < length / 2.0;
        let is_costly = FEWEST_CELLS * length / bandwidth > USUAL_CELLS as f64;
        let holes = if is_costly && is_mostly_empty { Holes::empty(events, margin) } else { Holes::unobserved(events) };
        let closed = holes.as_ref().and_then(|holes| holes.close(events));
        let events = closed.as_ref().unwrap_or(events);
        let exposure = Exposure::new(events);
        let in_bandwidths = exposure.span.length() / bandwidth;
        let mut needed = ((FEWEST_CELLS * in_bandwidths).ceil() as usize).min(MOST_CELLS);
        if is_costly {
            // Single events show, and each is moved to the middle of its cell. So the cells that were saved make them finer.
            needed = needed.max(((FINE_CELLS * in_bandwidths) as usize).min(USUAL_CELLS));
        }
        let cells = (events.count() / 2).clamp(2048, USUAL_CELLS).max(needed).next_power_of_two();
        let step = exposure.span.length() / cells as f64;
        let at_risk: Vec<f64> = exposure.of_cells(cells).iter().map(|time| (time / step).max(1.0)).collect();
        let masses: Vec<f64> =
            exposure.counts(events, cells).iter().zip(&at_risk).map(|(count, trials)| count / trials).collect();
        let squares = masses.iter().zip(&at_risk).map(|(mass, trials)| mass / trials).collect();
        let narrowest = (2.0 * events.resolution().unwrap_or(0.0) / step).clamp(FEWEST_CELLS, cells as f64 / 12.0);
        Self { start: exposure.span.start(), step, masses, squares, at_risk, holes, smoother, reflect, narrowest }
    }

    pub(super) fn cells(&self) -> usize {
        self.masses.len()
    }

    pub(super) fn widest(&self) -> f64 {
        self.cells() as f64 / if self.smoother == Smoother::Gaussian { 6.0 } else { 2.0 }
    }

    /// `values` on a circle of twice the grid's length, with their mirror image or zeros on the far side.
    pub(super) fn spectrum(&self, values: &[f64]) -> Spectrum {
        Spectrum::new(values.iter().chain(values.iter().rev().filter(|_| self.reflect)).copied(), 2 * self.cells())
    }

    /// The kernel's weights around that circle.
    pub(super) fn weights(&self, width: f64) -> Vec<f64> {
        let (size, reach) = (2 * self.cells(), (self.smoother.reach() * width) as usize + 1);
        let mut weights = vec![0.0; size];
        for lag in 0..=reach.min(self.cells() - 1) {
            weights[lag] = self.smoother.weight(lag as f64, width);
            weights[(size - lag) % size] = weights[lag];
        }
        weights
    }

    /// The weight that an event in `cell` gets from its own mirror image.
    pub(super) fn image(&self, weights: &[f64], cell: usize) -> f64 {
        if self.reflect { weights[2 * cell + 1] } else { 0.0 }
    }
}

pointproc_core::words!(Smoother { "uniform" => Uniform, "epanechnikov" => Epanechnikov, "gaussian" => Gaussian });
