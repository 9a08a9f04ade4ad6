//! The model's parameters, and what follows from them alone.

use std::f64::consts::LN_10;
use std::sync::Arc;

use pointproc_core::{Bound, Event, Process, State, Stream, Trial};
use rand::RngExt;

use super::background::Bump;
use super::decay::{Decay, Memory};
use super::plane::Distance;
use super::region::Region;
use super::scene::{Scene, masses};
use super::triggering::{Quake, Triggering};

/// ETAS in space and time. As a [`Process`] it is the rate in time alone, with all aftershocks taken to fall in the region.
#[derive(Debug, Clone)]
pub struct EtasSpace {
    pub(super) mu: f64,
    pub(super) law: Triggering,
    pub(super) decay: Decay,
    pub(super) threshold: f64,
    pub(super) b: f64,
    /// The step to which magnitudes are rounded, or 0.
    pub(super) bin: f64,
    pub(super) largest: f64,
    pub(super) scene: Arc<Scene>,
}

impl EtasSpace {
    /// The factor on the background's shape.
    pub fn mu(&self) -> f64 {
        self.mu
    }

    /// The parameters of triggering.
    pub fn law(&self) -> &Triggering {
        &self.law
    }

    /// Where events are scored.
    pub fn region(&self) -> &Region {
        &self.scene.region
    }

    /// The same on the model's map.
    pub fn outline(&self) -> &[[f64; 2]] {
        &self.scene.outline
    }

    /// The bumps of the background; none if it is uniform.
    pub fn bumps(&self) -> &[Bump] {
        &self.scene.bumps
    }

    /// The integral of each of these bumps over the region.
    pub fn masses(&self, bumps: &[Bump]) -> Vec<f64> {
        masses(bumps, self.outline())
    }

    /// The background's events in the region, for each unit of time.
    pub fn background_rate(&self) -> f64 {
        self.mu * self.scene.mass()
    }

    /// The length of a degree of latitude on the map.
    pub fn degree(&self) -> f64 {
        self.scene.plane.degree()
    }

    /// The km in one unit of the map.
    pub fn km(&self) -> f64 {
        if self.scene.plane.distance == Distance::Degrees { 111.2 } else { 1.0 }
    }

    /// The tangent of the angle by which the map is sheared.
    pub fn shear(&self) -> f64 {
        self.scene.plane.shear()
    }

    /// A place on the map.
    pub fn point(&self, place: [f64; 2]) -> [f64; 2] {
        self.scene.plane.point(self.region().unwrapped(place))
    }

    /// The place of a point of the map, if it lies in the region.
    pub fn place_inside(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        self.scene.plane.place(point).filter(|&place| self.region().contains(place)).map(Region::wrapped)
    }

    /// The least magnitude, the step of magnitudes, and the largest.
    pub fn magnitudes(&self) -> [f64; 3] {
        [self.threshold, self.bin, self.largest]
    }

    fn excess(&self, mark: Option<f64>) -> f64 {
        let excess = mark.map_or(0.0, |mark| mark - self.threshold);
        if self.bin > 0.0 { (excess / self.bin + 0.5 + 1e-9).floor() * self.bin } else { excess }
    }

    /// An event on the map, if it has a place.
    pub fn quake(&self, event: Event) -> Option<Quake> {
        let place = event.place?;
        Some(Quake {
            time: event.offset,
            point: self.point(place),
            excess: self.excess(event.mark),
            is_inside: self.region().contains(place),
        })
    }

    /// All events of a trial that have a place.
    pub fn quakes(&self, trial: &Trial) -> Vec<Quake> {
        trial.iter().filter_map(|event| self.quake(event)).collect()
    }

    /// The chance that a magnitude, before it is rounded down to a step, exceeds the threshold by less than `excess`.
    pub fn share_below(&self, excess: f64) -> f64 {
        let top = self.largest - self.threshold;
        (-LN_10 * self.b * excess.clamp(0.0, top)).exp_m1() / (-LN_10 * self.b * top).exp_m1()
    }

    /// A magnitude, less the threshold.
    pub fn draw_excess(&self, random: &mut Stream) -> f64 {
        let beta = LN_10 * self.b;
        let excess = -((-beta * (self.largest - self.threshold)).exp_m1() * random.random::<f64>()).ln_1p() / beta;
        if self.bin > 0.0 { (excess / self.bin).floor() * self.bin } else { excess }
    }

    /// The magnitude of an excess, without the noise of binary fractions.
    pub fn magnitude(&self, excess: f64) -> f64 {
        (((self.threshold + excess) * 1e12).round() / 1e12).max(self.threshold)
    }

    /// The mean number of an event's direct aftershocks between two offsets, over the whole plane.
    pub fn aftershocks(&self, quake: &Quake, from: f64, to: f64) -> f64 {
        self.law.offspring(quake.excess) * self.decay.between(from - quake.time, to - quake.time)[0]
    }

    /// The offset of one of them.
    pub fn draw_time(&self, quake: &Quake, from: f64, to: f64, random: &mut Stream) -> f64 {
        quake.time + self.decay.draw((from - quake.time).max(0.0), to - quake.time, random)
    }

    /// The mean number of direct aftershocks within `time` of an event of any magnitude, over the whole plane.
    pub fn branching_within(&self, time: f64) -> f64 {
        let step = if self.bin > 0.0 { self.bin } else { 0.005 };
        let part = |index: usize| {
            let lower = index as f64 * step;
            let excess = if self.bin > 0.0 { lower } else { lower + step / 2.0 };
            self.law.offspring(excess) * (self.share_below(lower + step) - self.share_below(lower))
        };
        let steps = ((self.largest - self.threshold) / step).ceil() as usize;
        (0..steps).map(part).sum::<f64>() * if time.is_finite() { self.decay.between(0.0, time)[0] } else { 1.0 }
    }
}

struct InTime<'a> {
    model: &'a EtasSpace,
    memory: Memory<'a>,
}

impl State for InTime<'_> {
    fn advance(&mut self, offset: f64) {
        self.memory.advance(offset);
    }

    fn record(&mut self, _: usize, mark: Option<f64>) {
        self.memory.add(self.model.law.offspring(self.model.excess(mark)));
    }

    fn intensities(&self, out: &mut [f64]) {
        out[0] = self.model.background_rate() + self.memory.rate();
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        out[0] = self.model.background_rate() * (until - self.memory.now) + self.memory.until(until);
    }

    fn bound(&self) -> Bound {
        Bound::new(self.model.background_rate() + self.memory.rate(), f64::INFINITY)
    }
}

impl Process for EtasSpace {
    fn begin(&self, _: f64) -> Box<dyn State + '_> {
        Box::new(InTime { model: self, memory: Memory::new(&self.decay) })
    }

    fn draw_mark(&self, random: &mut Stream) -> Option<f64> {
        Some(self.magnitude(self.draw_excess(random)))
    }
}
