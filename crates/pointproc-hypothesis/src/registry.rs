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

/// Every test.
pub fn tests() -> &'static [Test] {
    TESTS
}

/// The test of that name.
pub fn test(name: &str) -> Result<&'static Test, TestError> {
    TESTS
        .iter()
        .find(|test| test.name == name)
        .ok_or_else(|| TestError::Unknown { name: name.into(), known: listed(TESTS.iter().map(Test::name)) })
}
