//! The sizes of the batches to come.

use pointproc_core::{Stream, stream};
use rand::RngExt;

/// Draws sizes for one future. Each is put back with a copy (Pólya's urn), so that the futures also differ by how little the
/// past says of the sizes' law.
pub(super) struct Urn<'a> {
    seen: &'a [Vec<u32>],
    drawn: Vec<Vec<u32>>,
    random: Stream,
}

impl<'a> Urn<'a> {
    /// There is none unless some channel's sizes were `seen`.
    pub(super) fn new(seen: &'a [Vec<u32>], seed: u64) -> Option<Self> {
        // The futures' own streams are numbered from 0.
        (!seen.is_empty()).then(|| Self { seen, drawn: vec![Vec::new(); seen.len()], random: stream(seed, u64::MAX) })
    }

    /// A channel that has had no batch gets single events.
    pub(super) fn draw(&mut self, channel: usize) -> u32 {
        let Some(seen) = self.seen.get(channel).filter(|seen| !seen.is_empty()) else { return 1 };
        let drawn = &mut self.drawn[channel];
        let place = self.random.random_range(0..seen.len() + drawn.len());
        let size = seen.get(place).copied().unwrap_or_else(|| drawn[place - seen.len()]);
        drawn.push(size);
        size
    }
}
