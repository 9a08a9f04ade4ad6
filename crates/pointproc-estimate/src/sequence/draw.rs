use pointproc_special::internal::exp_ratio;

/// One series of earthquakes.
#[derive(Debug, Clone)]
pub struct Catalogue {
    /// Each event's time since the window's start, and how far its magnitude lies above the lowest one's lower edge.
    pub events: Vec<[f64; 2]>,
    /// The window's length.
    pub length: f64,
    /// How far the largest magnitude that can occur lies above that edge.
    pub ceiling: f64,
}

impl Catalogue {
    /// The place of the largest event.
    pub fn mainshock(&self) -> usize {
        (0..self.events.len()).rev().max_by(|&a, &b| self.events[a][1].total_cmp(&self.events[b][1])).unwrap_or(0)
    }
}

/// One set of parameters: λ = mu + Σ k·e^(alpha·excess)·(lag + c)^−p, with excesses of density ∝ e^(−beta·excess).
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs, reason = "the formula names them")]
pub struct Draw {
    pub mu: f64,
    pub k: f64,
    pub alpha: f64,
    pub c: f64,
    pub p: f64,
    pub beta: f64,
    /// By how much the largest event is more productive than its magnitude says.
    pub mainshock: f64,
    /// The blind time.
    pub blind: f64,
    /// After the largest event its coda hides others as (recovery/lag)^steepness events within the blind time would.
    pub recovery: f64,
    pub steepness: f64,
    /// How sharply the share that is recorded falls off below the completeness.
    pub sharpness: f64,
}

impl Draw {
    /// The integral of (lag + c)^−p between two lags.
    pub fn decayed(&self, from: f64, to: f64) -> f64 {
        let length = ((to - from) / (from + self.c)).ln_1p();
        (from + self.c).powf(1.0 - self.p) * length * exp_ratio((1.0 - self.p) * length)
    }

    /// The lag after `from` at which that integral reaches `amount`.
    pub fn lag_of(&self, from: f64, amount: f64) -> f64 {
        let flat = amount * (from + self.c).powf(self.p - 1.0);
        let bend = (1.0 - self.p) * flat;
        let length = if bend.abs() < 1e-9 { flat } else { bend.max(-1.0).ln_1p() / (1.0 - self.p) };
        from + (from + self.c) * length.exp_m1()
    }

    /// The mean number of events that one triggers directly within `lag`.
    pub fn branching(&self, lag: f64, ceiling: f64) -> f64 {
        let weight = exp_ratio((self.alpha - self.beta) * ceiling) / exp_ratio(-self.beta * ceiling);
        self.k * weight * self.decayed(0.0, lag)
    }
}
