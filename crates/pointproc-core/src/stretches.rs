//! The stretches of a window in which observation was on.

/// Rising, disjoint stretches `(from, to]` of offsets.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Stretches {
    stretches: Vec<[f64; 2]>,
    /// The observed time before each stretch, and then the whole.
    before: Vec<f64>,
}

impl Stretches {
    /// The union of `stretches` within a window of that length; `None` if it is the whole window.
    pub(crate) fn new(stretches: &[[f64; 2]], length: f64) -> Option<Self> {
        let mut given: Vec<[f64; 2]> = stretches.iter().map(|ends| ends.map(|end| end.clamp(0.0, length))).collect();
        given.retain(|[from, to]| to > from);
        given.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut stretches: Vec<[f64; 2]> = Vec::new();
        for [from, to] in given {
            match stretches.last_mut().filter(|last| from <= last[1]) {
                Some(last) => last[1] = last[1].max(to),
                None => stretches.push([from, to]),
            }
        }
        let mut before = vec![0.0];
        for [from, to] in &stretches {
            before.push(before[before.len() - 1] + (to - from));
        }
        (stretches != [[0.0, length]]).then_some(Self { stretches, before })
    }

    pub(crate) fn all(&self) -> &[[f64; 2]] {
        &self.stretches
    }

    /// The stretch that holds `offset`.
    pub(crate) fn around(&self, offset: f64) -> Option<[f64; 2]> {
        let next = self.stretches.get(self.stretches.partition_point(|stretch| stretch[1] < offset));
        next.copied().filter(|stretch| stretch[0] < offset)
    }

    /// The stretches that end after `offset`.
    pub(crate) fn after(&self, offset: f64) -> &[[f64; 2]] {
        &self.stretches[self.stretches.partition_point(|stretch| stretch[1] <= offset)..]
    }

    /// The observed time up to `offset`.
    pub(crate) fn until(&self, offset: f64) -> f64 {
        let index = self.stretches.partition_point(|stretch| stretch[1] <= offset);
        self.before[index] + self.stretches.get(index).map_or(0.0, |stretch| (offset - stretch[0]).max(0.0))
    }
}
