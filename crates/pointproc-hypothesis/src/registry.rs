//! The table of tests on one channel.

use pointproc_models::internal::listed;

use crate::{Test, TestError, excitation, homogeneity, serial, trend};

static TESTS: &[Test] = &[
    trend::LAPLACE,
    trend::LEWIS_ROBINSON,
    trend::MIL_HDBK_189,
    homogeneity::TEST,
    serial::TEST,
    excitation::DACHIAN_KUTOYANTS,
    excitation::ANY_DECAY,
    excitation::MINO,
    excitation::MINO_ANY_DECAY,
    excitation::NONPARAMETRIC,
    excitation::MINO_PRINTED,
    trend::ROBUST_LAPLACE,
];

/// Every test on the events of one channel.
///
/// ```
/// // Those that apply to a single trial whose rate is not known.
/// let plain = pointproc_hypothesis::tests().iter().filter(|test| !test.needs_rate() && !test.needs_units());
/// let names: Vec<&str> = plain.map(|test| test.name()).collect();
/// assert!(names.contains(&"laplace") && !names.contains(&"robust-laplace"));
/// ```
pub fn tests() -> &'static [Test] {
    TESTS
}

/// The test of that name.
///
/// ```
/// use pointproc_core::{Events, Window};
/// use pointproc_hypothesis::{TestOptions, test};
///
/// let events = Events::from_times(Window::new(0.0, 10.0)?, vec![3.0, 6.0, 7.0, 8.0, 8.5, 9.5])?;
/// let result = test("laplace")?.run(&events, &TestOptions::new())?;
/// // Laplace's statistic is (mean time − T/2)·√(12n)/T.
/// assert!((result.statistic - (7.0 - 5.0) * 72f64.sqrt() / 10.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`TestError::Unknown`], which lists the names, if none of the [`tests()`] has this one.
pub fn test(name: &str) -> Result<&'static Test, TestError> {
    TESTS
        .iter()
        .find(|test| test.name == name)
        .ok_or_else(|| TestError::Unknown { name: name.into(), known: listed(TESTS.iter().map(Test::name)) })
}
