//! Thinning of a periodic rate under a tabulated envelope, so tight that the rate is seldom evaluated.

use pointproc_core::internal::map_indexed;
use pointproc_core::stream;
use pointproc_models::Rate;
use pointproc_special::internal::extent;
use rand::RngExt;
use rand_distr::{Distribution, Exp1};

use crate::SimulateError;
use crate::poisson::Inverted;
use crate::source::{Batch, Job, Source};

const CELLS: usize = 1024;
/// The envelope's mass in one slab. Slabs have their own streams, and can run on separate threads.
const SLAB: f64 = 8192.0;

#[derive(Clone, Copy)]
struct Cell {
    /// The envelope's mass before and after the cell.
    mass: [f64; 2],
    ceiling: f64,
    /// The share of the ceiling that the rate surely exceeds.
    squeeze: f64,
}

struct Envelope<'a> {
    rate: &'a dyn Rate,
    start: f64,
    from: f64,
    to: f64,
    seed: u64,
    period: f64,
    cells: Vec<Cell>,
    /// For equal steps of mass, the cell at which to start looking.
    guide: Vec<u16>,
    slabs_done: usize,
}

/// Whether few events are to be drawn. A job that runs on past its likely end pays for a whole slab too.
pub(crate) fn is_brief(rate: &dyn Rate, job: Job) -> bool {
    let few = if job.to.is_finite() { 50.0 } else { 300.0 };
    job.likely_to.is_finite()
        && !(rate.cumulative(job.start, job.likely_to) - rate.cumulative(job.start, job.from) > few)
}

pub(crate) fn source<'a>(rate: &'a dyn Rate, job: Job) -> Box<dyn Source + 'a> {
    let period = rate.period().unwrap_or(f64::INFINITY);
    // A few events do not repay the table.
    if is_brief(rate, job) {
        return Box::new(Inverted::new(rate, job));
    }
    let width = period / CELLS as f64;
    let logs: Vec<f64> =
        (0..CELLS + 2).map(|node| rate.rate(job.start, job.from + width * node as f64).max(1e-300).ln()).collect();
    // Between two nodes a smooth curve leaves its chord by an eighth of its second difference.
    let margin = logs.windows(3).map(|v| (v[0] - 2.0 * v[1] + v[2]).abs()).fold(1e-9, f64::max);
    let mut mass = 0.0;
    let cell = |ends: &[f64]| {
        let ((low, high), before) = (extent(ends.iter().copied()), mass);
        mass += (high + margin).exp() * width;
        Cell { mass: [before, mass], ceiling: (high + margin).exp(), squeeze: (low - high - 2.0 * margin).exp() }
    };
    let cells: Vec<Cell> = logs.windows(2).take(CELLS).map(cell).collect();
    let guide = (0..=4 * CELLS)
        .map(|step| {
            cells.partition_point(|cell| cell.mass[1] < mass * step as f64 / (4 * CELLS) as f64).min(CELLS - 1) as u16
        })
        .collect();
    Box::new(Envelope {
        rate,
        start: job.start,
        from: job.from,
        to: job.to,
        seed: job.seed,
        period,
        cells,
        guide,
        slabs_done: 0,
    })
}

impl Envelope<'_> {
    /// The events of one slab, and whether it ended before the job does.
    fn slab(&self, index: usize) -> Result<(Vec<f64>, bool), SimulateError> {
        let (mut random, mut events) = (stream(self.seed, index as u64), Vec::with_capacity(SLAB as usize + 512));
        let (per_cycle, width) = (1.0 / self.cells[CELLS - 1].mass[1], self.period / CELLS as f64);
        let mut spent = SLAB * index as f64;
        loop {
            spent += Distribution::<f64>::sample(&Exp1, &mut random);
            if spent > SLAB * (index + 1) as f64 {
                return Ok((events, true));
            }
            let cycles = (spent * per_cycle) as i64 as f64;
            let share = (spent * per_cycle - cycles).min(1.0);
            let (mass, mut place) =
                (share * self.cells[CELLS - 1].mass[1], usize::from(self.guide[(share * (4 * CELLS) as f64) as usize]));
            while self.cells[place].mass[1] < mass {
                place += 1;
            }
            let (cell, level) = (self.cells[place], random.random::<f64>());
            let offset = self.from + cycles * self.period + place as f64 * width + (mass - cell.mass[0]) / cell.ceiling;
            if !(offset <= self.to.min(f64::MAX)) {
                return Ok((events, false));
            }
            if level >= cell.squeeze {
                let intensity = self.rate.rate(self.start, offset);
                if intensity > cell.ceiling * (1.0 + 1e-6) {
                    return Err(SimulateError::Bound { time: self.start + offset, intensity, bound: cell.ceiling });
                }
                if level * cell.ceiling >= intensity {
                    continue;
                }
            }
            events.push(offset);
        }
    }
}

impl Source for Envelope<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        let (first, mut more) = (self.slabs_done, true);
        self.slabs_done += (first + 1).min(16);
        for slab in map_indexed(self.slabs_done - first, |index| self.slab(first + index)) {
            let (events, unfinished) = slab?;
            batch.offsets.extend(events);
            more &= unfinished;
        }
        Ok(more)
    }
}
