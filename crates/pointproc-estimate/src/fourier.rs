//! Discrete Fourier transforms of real sequences. This is the only module that knows rustfft.

use std::cell::RefCell;

use rustfft::num_complex::Complex64;
use rustfft::{FftDirection, FftPlanner};

thread_local!(static PLANNER: RefCell<FftPlanner<f64>> = RefCell::new(FftPlanner::new()));

fn transformed(mut values: Vec<Complex64>, direction: FftDirection) -> Vec<Complex64> {
    PLANNER.with_borrow_mut(|planner| planner.plan_fft(values.len(), direction)).process(&mut values);
    values
}

/// The transform of a sequence on a circle.
pub(crate) struct Spectrum(Vec<Complex64>);

impl Spectrum {
    /// The transform of `values`, padded with zeros to `size`.
    pub(crate) fn new(values: impl IntoIterator<Item = f64>, size: usize) -> Self {
        let padded = values.into_iter().chain(std::iter::repeat(0.0)).take(size).map(Complex64::from);
        Self(transformed(padded.collect(), FftDirection::Forward))
    }

    /// The squared size at each frequency.
    pub(crate) fn power(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(Complex64::norm_sqr)
    }

    /// Σⱼ self\[j + k\]·other\[j\] around the circle, for the first half of the lags k.
    pub(crate) fn correlate(&self, other: &Self) -> Vec<f64> {
        let product =
            transformed(self.0.iter().zip(&other.0).map(|(a, b)| a * b.conj()).collect(), FftDirection::Inverse);
        product[..product.len() / 2].iter().map(|value| value.re / product.len() as f64).collect()
    }
}
