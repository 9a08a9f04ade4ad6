//! The children of an event of a branching Hawkes process.

use pointproc_core::{Process, Stream};
use pointproc_models::{Hawkes, Kernel};
use pointproc_special::regularized_upper_gamma;
use rand::{Rng, RngExt};
use rand_distr::{Distribution, Poisson};

use crate::alias::Alias;

/// An event. Its mark is NaN for an unmarked process, which keeps it small.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Point {
    pub(crate) offset: f64,
    pub(crate) mark: f64,
    pub(crate) channel: u32,
}

impl Point {
    pub(crate) fn new(offset: f64, channel: usize, mark: Option<f64>) -> Self {
        Self { offset, mark: mark.unwrap_or(f64::NAN), channel: channel as u32 }
    }

    pub(crate) fn mark(&self) -> Option<f64> {
        (!self.mark.is_nan()).then_some(self.mark)
    }
}

/// A Poisson variate; `none` is e^(−mean). An absurd mean gives a count above any cap.
#[inline]
pub(crate) fn poisson(mean: f64, none: f64, random: &mut Stream) -> usize {
    if !(mean < 20.0) {
        return Poisson::new(mean).map_or(usize::MAX / 2, |law| law.sample(random) as usize);
    }
    poisson_quantile(mean, none, random.random())
}

fn poisson_quantile(mean: f64, none: f64, mut level: f64) -> usize {
    let (mut term, mut count) = (none, 0);
    while level > term && term > 0.0 {
        count += 1;
        level -= term;
        term *= mean / count as f64;
    }
    count
}

/// What one channel's events trigger.
struct Brood {
    /// The mean number of children; for the power kernel, the factor of the kernel's integral.
    mean: f64,
    /// The chances of at most 0, 1, 2 and 3 children, when nothing scales the mean.
    steps: [f64; 4],
    /// Chooses among receivers and kernel terms.
    table: Option<Alias>,
}

pub(crate) struct Offspring<'a> {
    pub(crate) model: &'a Hawkes,
    broods: Vec<Brood>,
    /// The receiver and the term of each entry of a table.
    entries: Vec<(usize, usize)>,
    /// The power kernel's mass may be infinite, so only the children before the end are drawn.
    truncated: bool,
}

impl<'a> Offspring<'a> {
    pub(crate) fn new(model: &'a Hawkes) -> Self {
        let (channels, kernel) = (model.channels(), model.kernel());
        let truncated = matches!(kernel, Kernel::Power(..));
        let entries: Vec<_> =
            (0..channels).flat_map(|receiver| (0..kernel.terms()).map(move |term| (receiver, term))).collect();
        let brood = |source: usize| {
            let mass = |&(receiver, term): &(usize, usize)| {
                let integral =
                    if truncated { 1.0 } else { kernel.integral(receiver * channels + source, term, f64::INFINITY) };
                model.alpha(receiver, source)[term] * integral
            };
            let masses: Vec<f64> = entries.iter().map(mass).collect();
            let mean: f64 = masses.iter().sum();
            Brood {
                mean,
                steps: [0.0, 1.0, 2.0, 3.0].map(|count| regularized_upper_gamma(count + 1.0, mean)),
                table: (masses.len() > 1 && mean > 0.0).then(|| Alias::new(&masses)),
            }
        };
        Self { model, broods: (0..channels).map(brood).collect(), entries, truncated }
    }

    /// Appends the children of `parent` that fall in `(after, end]`. Returns false if they would be more than `room`.
    #[inline]
    pub(crate) fn of(
        &self,
        parent: Point,
        [after, end]: [f64; 2],
        room: usize,
        random: &mut Stream,
        out: &mut Vec<Point>,
    ) -> bool {
        let (brood, kernel, limit) = (&self.broods[parent.channel as usize], self.model.kernel(), end - parent.offset);
        let mean = brood.mean
            * self.model.weight(parent.mark())
            * if self.truncated { kernel.integral(0, 0, limit) } else { 1.0 };
        let count = poisson(mean, (-mean).exp(), random);
        if out.len() + count > room {
            return false;
        }
        for _ in 0..count {
            self.child(parent, [after, end], random, out);
        }
        true
    }

    /// Draws one child of `parent`, and appends it if it falls in `(after, end]`.
    #[inline(always)]
    fn child(&self, parent: Point, [after, end]: [f64; 2], random: &mut Stream, out: &mut Vec<Point>) {
        let source = parent.channel as usize;
        let (receiver, term) =
            self.entries[self.broods[source].table.as_ref().map_or(0, |table| table.choose(random.next_u64()))];
        let lag =
            self.model.kernel().draw_lag(receiver * self.broods.len() + source, term, end - parent.offset, random);
        if parent.offset + lag > after && parent.offset + lag <= end {
            out.push(Point::new(parent.offset + lag, receiver, self.model.draw_mark(random)));
        }
    }

    /// [`descend`](Self::descend) when the law of the count depends on the channel alone. Parents are first listed once
    /// for each child, so that no branch waits on a count, which cannot be predicted.
    fn descend_in_blocks(&self, points: &mut Vec<Point>, end: f64, room: usize, stream: &mut Stream) -> bool {
        let (mut next, mut parents, mut random) = (0, vec![0; 4 * 256], stream.clone());
        while next < points.len() {
            let (stop, mut listed) = (points.len().min(next + 256), 0);
            for index in next..stop {
                let (brood, level) = (&self.broods[points[index].channel as usize], random.random::<f64>());
                let mut count = brood.steps.iter().filter(|&&step| level > step).count();
                parents[listed..listed + 4].fill(index);
                if count == 4 {
                    count = poisson_quantile(brood.mean, brood.steps[0], level);
                    parents.resize(parents.len().max(listed + count + 4 * 256), 0);
                    parents[listed..listed + count].fill(index);
                }
                listed += count;
            }
            if points.len() + listed > room {
                return false;
            }
            for &parent in &parents[..listed] {
                self.child(points[parent], [f64::NEG_INFINITY, end], &mut random, points);
            }
            next = stop;
        }
        *stream = random;
        true
    }

    /// Appends all descendants up to `end` of those `points` that are no later than `fertile`.
    /// Returns false if there would be more than `room` points.
    pub(crate) fn descend(
        &self,
        points: &mut Vec<Point>,
        fertile: f64,
        end: f64,
        room: usize,
        random: &mut Stream,
    ) -> bool {
        let plain = !self.truncated && fertile == end && points.first().is_some_and(|point| point.mark().is_none());
        if plain && self.broods.iter().all(|brood| brood.mean < 20.0) {
            return self.descend_in_blocks(points, end, room, random);
        }
        let mut next = 0;
        while let Some(&parent) = points.get(next) {
            if parent.offset <= fertile && !self.of(parent, [f64::NEG_INFINITY, end], room, random, points) {
                return false;
            }
            next += 1;
        }
        true
    }
}
