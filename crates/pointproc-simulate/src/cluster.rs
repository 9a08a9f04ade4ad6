//! Simulation by clusters (Møller and Rasmussen 2005; Damaj 2015, I.1, Algorithm 1).
//!
//! The window is cut into slabs. Each draws its immigrants and their descendants from a stream of its own, and hands
//! on those that fall later, so slabs run on separate threads and the output can be streamed.

use pointproc_core::internal::{map_each, map_indexed};
use pointproc_core::{Process, Stream, stream};
use pointproc_models::Hawkes;
use rand::RngExt;

use crate::SimulateError;
use crate::offspring::{Offspring, Point, poisson};
use crate::source::{Batch, Job, Source};

/// The mean number of immigrants in a slab.
const SLAB: f64 = 4096.0;
/// Slabs that are made together. It is fixed, so that nothing depends on the number of threads.
const ROUND: usize = 8;

pub(crate) struct Clusters<'a> {
    offspring: Offspring<'a>,
    job: Job<'static>,
    slabs: usize,
    done: usize,
    made: usize,
    /// Points whose descendants are drawn, and whose slab is still to come.
    pending: Vec<Point>,
}

impl<'a> Clusters<'a> {
    /// `seeds` are points inside the window that no immigrant or past event accounts for.
    pub(crate) fn new(model: &'a Hawkes, job: Job, seeds: Vec<Point>) -> Result<Self, SimulateError> {
        let (offspring, mut pending, mut random) = (Offspring::new(model), seeds, job.random());
        let mut past =
            job.recent(model.kernel().reach()).map(|event| Point::new(event.offset, event.channel, event.mark));
        let expected = |channel| {
            let (factor, rate) = model.background(channel);
            factor * (rate.cumulative(job.start, job.to) - rate.cumulative(job.start, job.from))
        };
        let immigrants: f64 = (0..model.channels()).map(expected).sum();
        if !(immigrants <= job.cap as f64
            && past.all(|parent| offspring.of(parent, [job.from, job.to], job.cap, &mut random, &mut pending))
            && offspring.descend(&mut pending, job.to, job.to, job.cap, &mut random))
        {
            return Err(SimulateError::Cap { cap: job.cap });
        }
        let job = Job { start: job.start, from: job.from, to: job.to, past: None, seed: job.seed, cap: job.cap };
        Ok(Self { offspring, job, slabs: 1 + (immigrants / SLAB) as usize, done: 0, made: pending.len(), pending })
    }

    fn edge(&self, slab: usize) -> f64 {
        if slab == self.slabs {
            self.job.to
        } else {
            self.job.from + (self.job.to - self.job.from) * slab as f64 / self.slabs as f64
        }
    }

    /// Appends one channel's immigrants in `(from, to]`, by thinning its baseline.
    fn immigrate(&self, channel: usize, mut from: f64, to: f64, random: &mut Stream, out: &mut Vec<Point>) {
        let (model, start) = (self.offspring.model, self.job.start);
        let (factor, rate) = model.background(channel);
        while from < to {
            let bound = rate.bound(start, from);
            let (until, flat) = (
                bound.until.min(to).max(from.next_up()),
                bound.until.is_infinite() && rate.rate(start, to) == bound.rate,
            );
            let mean = factor * bound.rate * (until - from);
            for _ in 0..poisson(mean, (-mean).exp(), random) {
                let offset = until - (until - from) * random.random::<f64>();
                if flat || random.random::<f64>() * bound.rate < rate.rate(start, offset) {
                    out.push(Point::new(offset, channel, model.draw_mark(random)));
                }
            }
            from = until;
        }
    }

    /// The points of a slab's clusters: those inside it, and those later.
    fn grow(&self, slab: usize) -> Option<(Vec<Point>, Vec<Point>)> {
        let (mut random, mut points, end) = (stream(self.job.seed, 1 + slab as u64), Vec::new(), self.edge(slab + 1));
        (0..self.offspring.model.channels())
            .for_each(|channel| self.immigrate(channel, self.edge(slab), end, &mut random, &mut points));
        self.offspring
            .descend(&mut points, self.job.to, self.job.to, self.job.cap.saturating_sub(self.made), &mut random)
            .then(|| {
                let later = points.extract_if(.., |point| point.offset > end).collect();
                (points, later)
            })
    }
}

/// Sorts points that lie in `[from, to]`: into equal cells by counting, and then within the cells.
fn sort(points: Vec<Point>, from: f64, to: f64) -> Vec<Point> {
    let cells = 4 * points.len();
    let scale = cells as f64 / (to - from);
    let cell = |point: &Point| (((point.offset - from) * scale) as u32 as usize).min(cells);
    let (mut ends, mut sorted) = (vec![0u32; cells + 2], vec![Point::default(); points.len()]);
    points.iter().for_each(|point| ends[cell(point) + 1] += 1);
    let (mut sum, mut fullest) = (0, 0);
    for end in &mut ends {
        (sum, fullest) = (sum + *end, fullest.max(*end));
        *end = sum;
    }
    for point in points {
        let slot = &mut ends[cell(&point)];
        sorted[*slot as usize] = point;
        *slot += 1;
    }
    if fullest > 32 {
        sorted.sort_unstable_by(|a, b| a.offset.total_cmp(&b.offset));
    }
    for mut index in 1..sorted.len() {
        while index > 0 && sorted[index].offset < sorted[index - 1].offset {
            sorted.swap(index, index - 1);
            index -= 1;
        }
    }
    sorted
}

impl Source for Clusters<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        let (first, mut slabs) = (self.done, Vec::new());
        self.done = (first + ROUND).min(self.slabs);
        for (slab, grown) in (first..).zip(map_indexed(self.done - first, |index| self.grow(first + index))) {
            let ((mut points, later), end) =
                (grown.ok_or(SimulateError::Cap { cap: self.job.cap })?, self.edge(slab + 1));
            self.made += points.len() + later.len();
            points.extend(self.pending.extract_if(.., |point| point.offset <= end));
            self.pending.extend(later);
            slabs.push((points, self.edge(slab), end));
        }
        for points in map_each(slabs, |(points, from, to)| sort(points, from, to)) {
            batch.offsets.extend(points.iter().map(|point| point.offset));
            if self.offspring.model.channels() > 1 {
                batch.channels.extend(points.iter().map(|point| point.channel));
            }
            if points.first().is_some_and(|point| point.mark().is_some()) {
                batch.marks.extend(points.iter().map(|point| point.mark));
            }
        }
        Ok(self.done < self.slabs)
    }
}
