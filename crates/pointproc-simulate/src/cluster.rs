//! Simulation by clusters (Møller and Rasmussen 2005; Damaj 2015, I.1, Algorithm 1).
//!
//! The window is cut into slabs. Each draws its immigrants and their descendants from a stream of its own, and hands
//! on those that fall later, so slabs run on separate threads and the output can be streamed.

use pointproc_core::internal::{beside, map_indexed};
use pointproc_core::{Event, Process, Stream, stream};
use pointproc_models::Hawkes;
use rand::RngExt;

use crate::SimulateError;
use crate::offspring::{Offspring, Point, poisson};
use crate::source::{Batch, Job, Source};

/// The mean number of immigrants in a slab.
const SLAB: f64 = 4096.0;
/// Slabs that are made together. It is fixed, so that nothing depends on the number of threads.
const ROUND: usize = 16;

pub(crate) struct Clusters<'a> {
    offspring: Offspring<'a>,
    job: Job<'static>,
    slabs: usize,
    done: usize,
    made: usize,
    /// Points whose descendants are drawn, and whose slab is still to come.
    pending: Vec<Point>,
    /// The slabs of the last round, which are joined while the next ones grow.
    grown: Vec<Slab>,
}

/// The points of a slab's clusters.
struct Slab {
    end: f64,
    /// Those up to its end, in order.
    own: Batch,
    later: Vec<Point>,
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
        let job = Job {
            start: job.start,
            from: job.from,
            to: job.to,
            likely_to: job.to,
            past: None,
            seed: job.seed,
            cap: job.cap,
        };
        Ok(Self {
            offspring,
            job,
            slabs: 1 + (immigrants / SLAB) as usize,
            done: 0,
            made: pending.len(),
            pending,
            grown: Vec::new(),
        })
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

    fn grow(&self, slab: usize) -> Option<Slab> {
        let (mut random, mut points, end) = (
            stream(self.job.seed, 1 + slab as u64),
            Vec::with_capacity(self.made / self.done.max(1) * 5 / 4),
            self.edge(slab + 1),
        );
        (0..self.offspring.model.channels())
            .for_each(|channel| self.immigrate(channel, self.edge(slab), end, &mut random, &mut points));
        self.offspring
            .descend(&mut points, self.job.to, self.job.to, self.job.cap.saturating_sub(self.made), &mut random)
            .then(|| {
                let mut later = Vec::new();
                for index in (0..points.len()).rev() {
                    if points[index].offset > end {
                        later.push(points.swap_remove(index));
                    }
                }
                Slab { end, own: sort(&points, self.edge(slab), end, self.offspring.model.channels()), later }
            })
    }
}

/// Sorts points that lie in `[from, to]`: into equal cells by counting, and then within the cells.
fn sort(points: &[Point], from: f64, to: f64, channels: usize) -> Batch {
    let cells = 2 * points.len();
    let scale = cells as f64 / (to - from);
    let cell = |point: &Point| (((point.offset - from) * scale) as u32).min(cells as u32);
    let (places, mut ends): (Vec<u32>, _) = (points.iter().map(cell).collect(), vec![0u32; cells + 2]);
    places.iter().for_each(|&place| ends[place as usize + 1] += 1);
    let (fullest, mut sum) = (ends.iter().fold(0, |fullest, &count| count.max(fullest)), 0);
    for end in &mut ends {
        sum += *end;
        *end = sum;
    }
    let mut order = vec![0; points.len()];
    for (index, &place) in (0u32..).zip(&places) {
        order[ends[place as usize] as usize] = index;
        ends[place as usize] += 1;
    }
    let point = |index: &u32| &points[*index as usize];
    if fullest > 32 {
        order.sort_unstable_by(|a, b| point(a).offset.total_cmp(&point(b).offset));
    }
    let mut offsets: Vec<f64> = order.iter().map(|index| point(index).offset).collect();
    for mut index in 1..offsets.len() {
        while index > 0 && offsets[index] < offsets[index - 1] {
            offsets.swap(index, index - 1);
            order.swap(index, index - 1);
            index -= 1;
        }
    }
    let marked = points.first().is_some_and(|point| point.mark().is_some());
    Batch {
        places: Vec::new(),
        offsets,
        channels: if channels > 1 { order.iter().map(|index| point(index).channel).collect() } else { Vec::new() },
        marks: if marked { order.iter().map(|index| point(index).mark).collect() } else { Vec::new() },
    }
}

impl Slab {
    /// Appends its own points to `batch`, merged with those of `pending` that fall in it, and hands on the later ones.
    fn join(self, pending: &mut Vec<Point>, batch: &mut Batch, channels: usize) {
        let mut arrivals: Vec<Point> = pending.extract_if(.., |point| point.offset <= self.end).collect();
        arrivals.sort_by(|a, b| a.offset.total_cmp(&b.offset));
        pending.extend(self.later);
        let (own, mut copied) = (self.own, 0);
        for point in arrivals {
            let earlier = own.offsets[copied..].iter().take_while(|&&offset| offset < point.offset).count();
            batch.append(&own, copied..copied + earlier);
            batch.push(Event::new(point.offset, point.channel as usize, point.mark()), channels);
            copied += earlier;
        }
        batch.append(&own, copied..own.offsets.len());
    }
}

impl Source for Clusters<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        let (first, last, channels) = (self.done, (self.done + ROUND).min(self.slabs), self.offspring.model.channels());
        let (mut pending, earlier) = (std::mem::take(&mut self.pending), std::mem::take(&mut self.grown));
        let grow = || map_indexed(last - first, |index| self.grow(first + index));
        let grown = match earlier.is_empty() {
            true => grow(),
            false => beside(|| earlier.into_iter().for_each(|slab| slab.join(&mut pending, batch, channels)), grow),
        };
        self.grown = grown.into_iter().collect::<Option<_>>().ok_or(SimulateError::Cap { cap: self.job.cap })?;
        self.made += self.grown.iter().map(|slab| slab.own.offsets.len() + slab.later.len()).sum::<usize>();
        if last == self.slabs {
            self.grown.drain(..).for_each(|slab| slab.join(&mut pending, batch, channels));
        }
        (self.pending, self.done) = (pending, last);
        Ok(last < self.slabs)
    }
}
