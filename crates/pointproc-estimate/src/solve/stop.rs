use serde::{Deserialize, Serialize};

/// Why a search ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// Nothing worth having is left to gain.
    Converged,
    /// The iterations ran out.
    IterationLimit,
    /// No step improved the objective, though its slope is not zero.
    Stalled,
    /// The Markov chains disagree with each other.
    Unmixed,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "the iterations ran out",
            Self::Stalled => "the search stalled",
            Self::Unmixed => "the chains did not mix",
        })
    }
}
