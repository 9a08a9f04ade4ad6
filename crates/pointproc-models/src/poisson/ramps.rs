//! A rate that is straight between its corners, and may jump at them.

use pointproc_core::Bound;

use crate::Rate;

#[derive(Debug, Clone, Copy, PartialEq)]
struct Piece {
    from: f64,
    /// The rate just after `from`, its slope, and its integral up to `from`.
    rate: f64,
    slope: f64,
    before: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Ramps(Vec<Piece>);

impl Ramps {
    /// From the corners, in any order, and the rate and slope that `line` gives at a point between two of them.
    /// The slope after the last corner must be zero.
    pub(super) fn new(corners: impl Iterator<Item = f64>, line: impl Fn(f64) -> [f64; 2]) -> Self {
        let mut starts: Vec<f64> = corners.filter(|&corner| corner > 0.0).chain([0.0]).collect();
        starts.sort_by(f64::total_cmp);
        starts.dedup();
        let mut before = 0.0;
        let piece = |(index, &from): (usize, &f64)| {
            let length = starts.get(index + 1).map_or(1.0 + from, |next| next - from);
            let [middle, slope] = line(from + length / 2.0);
            let piece = Piece { from, rate: middle - slope * length / 2.0, slope, before };
            before += middle * length;
            piece
        };
        Self(starts.iter().enumerate().map(piece).collect())
    }

    fn place(&self, offset: f64) -> usize {
        self.0.partition_point(|piece| piece.from <= offset).max(1) - 1
    }
}

impl Rate for Ramps {
    fn rate(&self, _: f64, offset: f64) -> f64 {
        let piece = self.0[self.place(offset)];
        (piece.rate + piece.slope * (offset - piece.from)).max(0.0)
    }

    fn cumulative(&self, _: f64, offset: f64) -> f64 {
        let piece = self.0[self.place(offset)];
        let length = offset - piece.from;
        piece.before + length * (piece.rate + if piece.slope == 0.0 { 0.0 } else { piece.slope * length / 2.0 })
    }

    fn bound(&self, start: f64, offset: f64) -> Bound {
        let place = self.place(offset);
        let now = self.rate(start, offset);
        match self.0.get(place + 1) {
            Some(next) => Bound::new(now + self.0[place].slope.max(0.0) * (next.from - offset), next.from),
            None => Bound::new(now, f64::INFINITY),
        }
    }
}
