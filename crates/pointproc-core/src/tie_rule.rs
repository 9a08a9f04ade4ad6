/// What to do when two events of one channel share a time.
///
/// Ties come from rounding. Left alone they make renewal likelihoods unbounded, and rounding looks like inhibition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Ties {
    /// Move every time `t` to a random place in `(t − resolution, t]`.
    #[default]
    Dither,
    /// Leave them. Tied events do not excite each other, and renewal models refuse to fit.
    Keep,
    /// Keep the first event of each tied group.
    Merge,
    /// Fail.
    Error,
}
