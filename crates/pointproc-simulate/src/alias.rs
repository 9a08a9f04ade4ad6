//! Walker's alias method, with the table built as by Vose (1991).
//!
//! The table of rand_distr takes two random numbers and a branch for a choice; this one takes one number and no branch.

/// Chooses among items in proportion to their weights, in constant time.
pub(crate) struct Alias {
    /// Cell i gives item i below its threshold, and its other item from there on.
    cells: Vec<(f64, usize)>,
}

impl Alias {
    /// A table for weights that are not negative and have a positive sum.
    pub(crate) fn new(weights: &[f64]) -> Self {
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        let mut cells: Vec<(f64, usize)> = weights.iter().map(|weight| weight / mean).zip(0..).collect();
        let (mut light, mut heavy): (Vec<usize>, Vec<usize>) = (0..cells.len()).partition(|&item| cells[item].0 < 1.0);
        // A cell left over is full but for rounding, and both its items are its own.
        while let (Some(short), Some(&donor)) = (light.pop(), heavy.last()) {
            cells[short].1 = donor;
            cells[donor].0 -= 1.0 - cells[short].0;
            light.extend(heavy.pop_if(|donor| cells[*donor].0 < 1.0));
        }
        Self { cells }
    }

    /// The item for 64 random bits.
    #[inline(always)]
    pub(crate) fn choose(&self, bits: u64) -> usize {
        let place = u128::from(bits) * self.cells.len() as u128;
        let (cell, level) = ((place >> 64) as usize, pointproc_special::internal::open_unit(place as u64));
        let (threshold, other) = self.cells[cell];
        std::hint::select_unpredictable(level < threshold, cell, other)
    }
}

#[cfg(test)]
mod tests {
    use super::Alias;

    #[test]
    fn evenly_spread_bits_choose_in_proportion() {
        for weights in [&[0.0, 3.0, 0.001, 7.0, 0.0, 1.0][..], &[0.1; 7], &[5.0]] {
            let (table, mut shares) = (Alias::new(weights), vec![0.0; weights.len()]);
            (0..1 << 20).for_each(|step: u64| shares[table.choose(step << 44)] += 0.5f64.powi(20));
            for (share, weight) in shares.iter().zip(weights) {
                let allowed = if *weight == 0.0 { 0.0 } else { 2.0 * weights.len() as f64 * 0.5f64.powi(20) };
                assert!((share - weight / weights.iter().sum::<f64>()).abs() <= allowed, "{shares:?}");
            }
        }
    }
}
