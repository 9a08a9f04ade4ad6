//! The choice of vector instructions at run time.

use std::sync::atomic::{AtomicU8, Ordering};

/// The instructions that the vector kernels use.
///
/// The widest that the processor has is the default. The environment variable `POINTPROC_SIMD` (`scalar`, `avx2` or
/// `avx512`) or [`InstructionSet::limit`] lowers it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Only what every processor of the target has.
    Scalar = 1,
    /// AVX2 with fused multiply-add.
    Avx2 = 2,
    /// AVX-512.
    Avx512 = 3,
}

static CHOSEN: AtomicU8 = AtomicU8::new(0);

impl InstructionSet {
    /// The set in use.
    #[inline]
    pub fn current() -> Self {
        match CHOSEN.load(Ordering::Relaxed) {
            1 => Self::Scalar,
            2 => Self::Avx2,
            3 => Self::Avx512,
            _ => Self::limit(match std::env::var("POINTPROC_SIMD").as_deref() {
                Ok("scalar") => Self::Scalar,
                Ok("avx2") => Self::Avx2,
                _ => Self::Avx512,
            }),
        }
    }

    /// Makes the whole program use at most `ceiling`, and returns the set that it now uses.
    pub fn limit(ceiling: Self) -> Self {
        let chosen = ceiling.min(Self::widest());
        CHOSEN.store(chosen as u8, Ordering::Relaxed);
        chosen
    }

    fn widest() -> Self {
        #[cfg(target_arch = "x86_64")]
        match pulp::Arch::new() {
            pulp::Arch::V4(_) => return Self::Avx512,
            pulp::Arch::V3(_) => return Self::Avx2,
            _ => {}
        }
        Self::Scalar
    }
}

/// Runs `kernel`, which must be inlined, compiled for the current instruction set.
#[inline(always)]
pub fn run_vectorized<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        use pulp::x86::{V3, V4};
        if let (InstructionSet::Avx512, Some(token)) = (InstructionSet::current(), V4::try_new()) {
            return token.vectorize(kernel);
        }
        if let Some(token) = V3::try_new() {
            return token.vectorize(kernel);
        }
    }
    kernel()
}

/// Calls an `#[inline(always)]` function, whose first const parameter says whether multiply-add is fused, with the
/// current instruction set.
#[doc(hidden)]
#[macro_export]
macro_rules! vectorized {
    ($kernel:ident $(::<$($generic:tt),+>)? ($($argument:expr),* $(,)?)) => {
        if $crate::InstructionSet::current() == $crate::InstructionSet::Scalar {
            $kernel::<{ cfg!(target_arch = "aarch64") } $($(, $generic)+)?>($($argument),*)
        } else {
            $crate::internal::run_vectorized(
                #[inline(always)]
                || $kernel::<true $($(, $generic)+)?>($($argument),*),
            )
        }
    };
}
