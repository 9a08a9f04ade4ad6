//! A model along a catalogue: its rate in time, and how well it places each event.

use pointproc_core::Trial;
use pointproc_core::internal::map_each;

use super::decay::Memory;
use super::likelihood::SpaceLikelihood;
use super::mass::Boundary;
use super::process::EtasSpace;
use super::triggering::Quake;

/// What a model says of each event that lies in the region and in the window.
#[derive(Debug, Clone)]
pub struct SpaceScores {
    /// The rate in the whole region just before it.
    pub rates: Vec<f64>,
    /// The integral of that rate since the one before.
    pub gaps: Vec<f64>,
    /// Its chance of being background.
    pub background: Vec<f64>,
    /// The log-likelihood of their times.
    pub in_time: f64,
    /// That of their places, given their times.
    pub in_space: f64,
}

impl EtasSpace {
    /// Each event's aftershocks that count in the region.
    fn counted_offspring(&self, quakes: &[Quake]) -> Vec<f64> {
        let some = |quakes: &[Quake]| {
            let mut boundary = Boundary::default();
            let mut share = |quake: &Quake| {
                let spread = self.law.spread(quake.excess);
                boundary.power_mass(self.outline(), quake.point, spread, [spread, self.law.q])[0].max(0.0)
            };
            let own = |quake: &Quake| {
                self.law.offspring(quake.excess) * if self.scene.is_unbounded { 1.0 } else { share(quake) }
            };
            quakes.iter().map(own).collect::<Vec<_>>()
        };
        map_each(quakes.chunks(256).collect(), some).concat()
    }

    /// The rate in the whole region just before each of some rising offsets from 0 on, and its integral since the last.
    pub fn in_time(&self, quakes: &[Quake], offsets: &[f64]) -> Vec<[f64; 2]> {
        let background = self.background_rate();
        let mut memory = Memory::new(&self.decay);
        let mut events = quakes.iter().zip(self.counted_offspring(quakes)).peekable();
        let mut move_to = |offset: f64| {
            let mut spent = 0.0;
            loop {
                let next = events.next_if(|event| event.0.time < offset);
                let time = next.map_or(offset, |event| event.0.time);
                if memory.now >= 0.0 {
                    spent += background * (time - memory.now) + memory.until(time);
                }
                memory.advance(time);
                match next {
                    Some(event) => memory.add(event.1),
                    None => return [background + memory.rate(), spent],
                }
            }
        };
        move_to(0.0);
        offsets.iter().map(|&offset| move_to(offset)).collect()
    }

    /// The same at each scored event, and then at the window's end.
    pub(super) fn along(&self, quakes: &[Quake], trial: &Trial) -> Vec<[f64; 2]> {
        let times = quakes.iter().filter(|quake| quake.is_scored()).map(|quake| quake.time);
        self.in_time(quakes, &times.chain([trial.window().length()]).collect::<Vec<_>>())
    }

    /// The scores of a trial with places and no pauses.
    pub fn scores(&self, trial: &Trial) -> SpaceScores {
        let likelihood = SpaceLikelihood::new(self, trial);
        let triggered = likelihood.triggered();
        let course = self.along(&likelihood.quakes, trial);
        let in_time = -course.iter().map(|step| step[1]).sum::<f64>();
        let mut scores =
            SpaceScores { rates: Vec::new(), gaps: Vec::new(), background: Vec::new(), in_time, in_space: 0.0 };
        let scored = (0..triggered.len()).filter(|&index| likelihood.quakes[index].is_scored());
        for (index, [rate, gap]) in scored.zip(course) {
            let background = self.mu * likelihood.shape[index];
            let intensity = background + triggered[index];
            scores.rates.push(rate);
            scores.gaps.push(gap);
            scores.background.push(background / intensity);
            scores.in_time += rate.ln();
            scores.in_space += if intensity > 0.0 { (intensity / rate).ln() } else { f64::NEG_INFINITY };
        }
        scores
    }
}
