//! What a correlogram may look like with no link: a Gaussian process of one of some sixty kinds, plus unit noise.

use std::f64::consts::PI;
use std::sync::OnceLock;

use pointproc_core::internal::map_each;
use pointproc_special::internal::{chi_squared_sf, dot};

use super::correlograms::{BINS, Profile};
use super::kernel::{Kernel, lag};
use super::matrix::Cholesky;

const SIZE: usize = 2 * BINS;

/// Lengths are in bins, and heights in standard deviations of the noise.
#[derive(Clone, Copy)]
enum Shape {
    Flat,
    /// Smooth waves anywhere, as rhythms and bursts make.
    Wavy {
        length: f64,
        height: f64,
    },
    /// Waves that are the same on both sides of lag 0, as all are that a shared rate makes.
    Mirrored {
        length: f64,
        height: f64,
    },
    /// Something about lag 0 that is too narrow for the bins, and lies in the middle two alone.
    Middle,
    /// A peak or a trough about lag 0, of this width or wider, which may lie a little to one side.
    Peaked {
        width: f64,
        height: f64,
        may_lean: bool,
    },
}

impl Shape {
    fn all() -> Vec<Self> {
        let mut all = vec![Self::Flat, Self::Middle];
        for length in [1.5, 2.5, 5.0, 12.0] {
            all.extend([0.4, 1.5, 6.0].map(|height| Self::Wavy { length, height }));
        }
        for length in [1.5, 4.0] {
            all.extend([1.5, 8.0].map(|height| Self::Mirrored { length, height }));
        }
        for (width, may_lean) in
            [1.0, 2.0, 4.0, 8.0, 16.0].into_iter().flat_map(|width| [(width, false), (width, true)])
        {
            let heights = [1.0, 2.5, 6.0, 20.0].into_iter().filter(|&height| width > 1.0 || !may_lean || height > 3.0);
            all.extend(heights.map(|height| Self::Peaked { width, height, may_lean }));
        }
        all
    }

    /// The covariance of two bins. The level is free, and a gentle slope and bend are always allowed.
    fn covariance(self, row: usize, column: usize) -> f64 {
        let [a, b] = [lag(row), lag(column)];
        let slope = a * b / (BINS * BINS) as f64;
        let own = match self {
            Self::Flat => 0.0,
            Self::Middle => f64::from(a.abs() < 1.0 && b.abs() < 1.0) * (100.0 + f64::from(row == column)),
            Self::Wavy { length, height } => height * height * (-0.5 * ((a - b) / length).powi(2)).exp(),
            Self::Mirrored { length, height } => {
                [a - b, a + b].map(|apart| height * height * (-0.5 * (apart / length).powi(2)).exp()).iter().sum()
            }
            Self::Peaked { width, height, may_lean } => {
                let at = |reach: f64| {
                    let bell = (-0.5 * (a * a + b * b) / (reach * reach)).exp();
                    let cusp = (-(a.abs() + b.abs()) / reach).exp();
                    let lean = if may_lean { bell * a * b / (reach * reach) } else { 0.0 };
                    (bell + 0.5 * (cusp + lean)) * if reach == width { 1.0 } else { 0.25 }
                };
                let reaches = std::iter::successors(Some(width), |reach| Some(2.0 * reach));
                height * height * reaches.take_while(|&reach| reach < BINS as f64).map(at).sum::<f64>()
            }
        };
        f64::from(row == column) + 1e4 + slope + slope * slope + own
    }
}

/// One kind of background. Its lists by kernel hold the forward ones, and then the backward ones.
pub(super) struct Background {
    /// The inverse of its covariance.
    pub(super) precision: Vec<Profile>,
    pub(super) ln_determinant: f64,
    /// The weights that give each kernel's height in standard errors.
    pub(super) filters: Vec<Profile>,
    /// Those standard errors.
    pub(super) errors: Vec<f64>,
    /// The correlation of a forward and a backward kernel's heights, which is the same with the two swapped.
    pub(super) correlations: Vec<Vec<f64>>,
    /// For each bin, its row of the precision and then its weight in each filter, as one product needs them.
    pub(super) columns: Vec<Vec<f32>>,
}

impl Background {
    fn new(shape: Shape, profiles: &[Profile]) -> Self {
        let factor = Cholesky::new(SIZE, |row, column| shape.covariance(row, column));
        let solved = |mut values: Profile| {
            factor.solve(&mut values);
            values
        };
        let precision: Vec<Profile> =
            (0..SIZE).map(|bin| solved(std::array::from_fn(|other| f64::from(other == bin)))).collect();
        let mut filters: Vec<Profile> = profiles.iter().copied().map(solved).collect();
        let errors: Vec<f64> =
            filters.iter().zip(profiles).map(|(filter, profile)| dot(filter, profile).sqrt().recip()).collect();
        filters.iter_mut().zip(&errors).for_each(|(filter, error)| *filter = filter.map(|weight| weight * error));
        let half = profiles.len() / 2;
        let row = |forward: usize| {
            (half..2 * half).map(|back| dot(&filters[forward], &profiles[back]) * errors[back]).collect()
        };
        let column = |bin: usize| precision.iter().chain(&filters).map(|weights| weights[bin] as f32).collect();
        Self {
            ln_determinant: factor.ln_determinant(),
            correlations: (0..half).map(row).collect(),
            columns: (0..SIZE).map(column).collect(),
            precision,
            filters,
            errors,
        }
    }
}

pub(super) struct Backgrounds {
    pub(super) kernels: Vec<Kernel>,
    /// The flat one comes first.
    pub(super) kinds: Vec<Background>,
    /// The length, in angles between their filters, of the shortest tree through all kernels.
    spread: f64,
}

impl Backgrounds {
    pub(super) fn shared(with_late: bool) -> &'static Self {
        static MADE: [OnceLock<Backgrounds>; 2] = [OnceLock::new(), OnceLock::new()];
        let slot = &MADE[usize::from(with_late)];
        // A thread that waited for the lock could be the one that the work is waiting for.
        slot.get().unwrap_or_else(|| {
            let made = Self::new(Kernel::all(with_late));
            slot.get_or_init(|| made)
        })
    }

    fn new(kernels: Vec<Kernel>) -> Self {
        let side = |is_forward: bool| kernels.iter().map(move |kernel| kernel.profile(is_forward));
        let profiles: Vec<Profile> = side(true).chain(side(false)).collect();
        let kinds = map_each(Shape::all(), |shape| Background::new(shape, &profiles));
        let angle = |a: usize, b: usize| (dot(&kinds[0].filters[a], &profiles[b]) * kinds[0].errors[b]).min(1.0).acos();
        let mut outside: Vec<(usize, f64)> = (1..kernels.len()).map(|kernel| (kernel, angle(0, kernel))).collect();
        let mut spread = 0.0;
        while let Some(nearest) = (0..outside.len()).min_by(|&a, &b| outside[a].1.total_cmp(&outside[b].1)) {
            let (joined, length) = outside.swap_remove(nearest);
            spread += length;
            outside.iter_mut().for_each(|other| other.1 = other.1.min(angle(joined, other.0)));
        }
        Self { kernels, kinds, spread }
    }

    /// The chance that some kernel reaches this likelihood-ratio statistic, by the bound of Hunter (1976) and Worsley.
    pub(super) fn p_value(&self, statistic: f64) -> f64 {
        (chi_squared_sf(1.0, statistic) + self.spread / PI * (-statistic / 2.0).exp()).min(1.0)
    }
}
