//! Space-time ETAS, generation by generation. Aftershocks that fall outside the region are dropped, with their own.

use std::f64::consts::TAU;

use pointproc_core::{Event, Stream};
use pointproc_models::internal::{EtasSpace, Quake};
use pointproc_special::internal::extent;
use rand::RngExt;
use rand_distr::{Distribution, Exp1, Poisson};

use crate::source::{Job, Source};
use crate::{Batch, SimulateError};

/// A Poisson count, but at most `cap`.
pub fn capped_count(mean: f64, cap: usize, random: &mut Stream) -> usize {
    match Poisson::new(mean) {
        Ok(law) => (law.sample(random) as usize).min(cap),
        Err(_) if mean > 1.0 => cap,
        Err(_) => 0,
    }
}

fn displaced(point: [f64; 2], distance: f64, random: &mut Stream) -> [f64; 2] {
    let (sin, cos) = (TAU * random.random::<f64>()).sin_cos();
    [point[0] + distance * cos, point[1] + distance * sin]
}

/// A model with what its past leads it to expect between two offsets.
pub struct SpaceCascade<'a> {
    model: &'a EtasSpace,
    past: &'a [Quake],
    from: f64,
    to: f64,
    /// The box about the region.
    ranges: [(f64, f64); 2],
    /// The running sum of the events that are due: from a uniform background in that box, from each bump of a smoothed
    /// one, and from each past event.
    due: Vec<f64>,
}

impl<'a> SpaceCascade<'a> {
    /// The events of the `past` lie at or before `from`.
    pub fn new(model: &'a EtasSpace, past: &'a [Quake], from: f64, to: f64) -> Self {
        let ranges = [0, 1].map(|axis| extent(model.outline().iter().map(|point| point[axis])));
        let uniform =
            if model.bumps().is_empty() { ranges.iter().map(|range| range.1 - range.0).product() } else { 0.0 };
        let shapes = [uniform].into_iter().chain(model.bumps().iter().map(|bump| bump.weight));
        let background = shapes.map(|shape| shape * model.mu() * (to - from));
        let mut due: Vec<f64> = background.chain(past.iter().map(|quake| model.aftershocks(quake, from, to))).collect();
        (1..due.len()).for_each(|index| due[index] += due[index - 1]);
        Self { model, past, from, to, ranges, due }
    }

    /// The mean number of events that no new event triggers.
    pub fn due(&self) -> f64 {
        self.due[self.due.len() - 1]
    }

    fn aftershock(&self, parent: &Quake, random: &mut Stream) -> (f64, [f64; 2]) {
        let distance = self.model.law().square_beyond(parent.excess, 1.0 - random.random::<f64>()).sqrt();
        (self.model.draw_time(parent, self.from, self.to, random), displaced(parent.point, distance, random))
    }

    /// The time and the point of an event that no new event triggers.
    fn first(&self, random: &mut Stream) -> (f64, [f64; 2]) {
        let level = self.due() * (1.0 - random.random::<f64>());
        let source = self.due.partition_point(|&sum| sum < level);
        let bumps = self.model.bumps();
        let point = match source.checked_sub(1) {
            None => self.ranges.map(|(low, high)| low + (high - low) * random.random::<f64>()),
            Some(index) if index < bumps.len() => {
                let distance = bumps[index].bandwidth * (2.0 * Distribution::<f64>::sample(&Exp1, random)).sqrt();
                displaced(bumps[index].point, distance, random)
            }
            Some(index) => return self.aftershock(&self.past[index - bumps.len()], random),
        };
        (self.to - (self.to - self.from) * random.random::<f64>(), point)
    }

    /// Calls `visit(quake, place)` for each event of one future, in no order. Says whether it was stopped at `cap` events.
    pub fn run(&self, cap: usize, random: &mut Stream, mut visit: impl FnMut(Quake, [f64; 2])) -> bool {
        let mut made = capped_count(self.due(), cap, random);
        let mut waiting: Vec<(f64, [f64; 2])> = (0..made).map(|_| self.first(random)).collect();
        while let Some((time, point)) = waiting.pop() {
            let Some(place) = self.model.place_inside(point) else { continue };
            let quake = Quake { time, point, excess: self.model.draw_excess(random), is_inside: true };
            visit(quake, place);
            let count = capped_count(self.model.aftershocks(&quake, self.from, self.to), cap - made, random);
            waiting.extend((0..count).map(|_| self.aftershock(&quake, random)));
            made += count;
        }
        made >= cap
    }
}

/// One trial, drawn whole.
pub(crate) struct Catalogue(Vec<Event>);

impl Catalogue {
    pub(crate) fn new(model: &EtasSpace, job: Job) -> Result<Self, SimulateError> {
        let past: Option<Vec<Quake>> = job.recent(f64::INFINITY).map(|event| model.quake(event)).collect();
        let unsuited =
            SimulateError::Unsuited { method: "cluster", needs: "an end, and a place for each event of the history" };
        let past = past.filter(|_| job.to.is_finite()).ok_or(unsuited)?;
        let mut events = Vec::new();
        // It is held whole, so it cannot have as many as a stream can.
        let cap = job.cap.min(20_000_000);
        let keep =
            |quake: Quake, place| events.push(Event::new(quake.time, 0, Some(model.magnitude(quake.excess))).at(place));
        if SpaceCascade::new(model, &past, job.from, job.to).run(cap.saturating_add(1), &mut job.random(), keep) {
            return Err(SimulateError::Cap { cap });
        }
        events.sort_by(|a, b| a.offset.total_cmp(&b.offset));
        Ok(Self(events))
    }
}

impl Source for Catalogue {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        self.0.drain(..).for_each(|event| batch.push(event, 1));
        Ok(false)
    }
}
