//! The verdicts on a printed value and on a claim. docs/papers/README.md explains them.

/// The head of the column that holds them.
pub(super) const COLUMN: &str = "verdict";

/// By how many Monte Carlo errors two numbers may differ. With normal errors, chance takes one true value in
/// 370 further.
pub(super) const ERRORS_ALLOWED: f64 = 3.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Exact,
    Agrees,
    Plausible,
    TooNoisy,
    Untested,
    Differs,
    Holds,
    Undecided,
    Fails,
}

impl Verdict {
    pub(super) const OF_VALUES: [Self; 6] =
        [Self::Exact, Self::Agrees, Self::Plausible, Self::TooNoisy, Self::Untested, Self::Differs];
    pub(super) const OF_CLAIMS: [Self; 3] = [Self::Holds, Self::Undecided, Self::Fails];

    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Agrees => "agrees",
            Self::Plausible => "plausible draw",
            Self::TooNoisy => "too noisy",
            Self::Untested => "untested",
            Self::Differs => "differs",
            Self::Holds => "holds",
            Self::Undecided => "undecided",
            Self::Fails => "fails",
        }
    }

    /// How many of `words` are this verdict.
    pub(super) fn count_in(self, words: &[&str]) -> usize {
        words.iter().filter(|word| **word == self.word()).count()
    }
}
