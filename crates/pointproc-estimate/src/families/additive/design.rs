//! One channel's likelihood as a weighted sum over points of quadrature.

use pointproc_core::Events;
use pointproc_core::internal::{map_each, map_indexed};
use pointproc_models::internal::{Derivatives, Features, Past, Receiver, Rule, Step, Stretch};

/// The events of all channels that make one block. Blocks are the units of work, and of thinning.
const BLOCK: usize = 512;

/// Points, with their features as the rows of a sparse matrix.
#[derive(Default)]
struct Block {
    places: Vec<u16>,
    values: Vec<f32>,
    /// Where each point's features end, and the time that it stands for; 0 for an event.
    points: Vec<(u32, f64)>,
}

impl Block {
    fn add(&mut self, features: &Features, time: f64) {
        self.places.extend_from_slice(&features.places);
        self.values.extend(features.values.iter().map(|&value| value as f32));
        self.points.push((self.places.len() as u32, time));
    }

    fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let mut first = 0;
        self.points.iter().map(move |&(end, time)| {
            let range = std::mem::replace(&mut first, end as usize)..end as usize;
            Row { places: &self.places[range.clone()], values: &self.values[range], time }
        })
    }
}

pub(super) struct Row<'a> {
    places: &'a [u16],
    values: &'a [f32],
    pub(super) time: f64,
}

impl Row<'_> {
    #[inline]
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.places.iter().zip(self.values).map(|(&place, &value)| (usize::from(place), f64::from(value)))
    }

    #[inline]
    pub(super) fn weigh(&self, weights: &[f64]) -> f64 {
        self.entries().map(|(place, value)| weights[place] * value).sum()
    }
}

/// How the points are laid.
#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pub(super) scales: &'a [f64],
    /// For events that can only fall on a coarse grid, its step. The points are then the grid's, since an integral
    /// would take the silence between them for refractoriness.
    pub(super) grid: Option<f64>,
    /// One block in so many is used.
    pub(super) stride: usize,
}

impl Layout<'_> {
    pub(super) fn stretches<'a>(&self, events: &'a Events) -> Vec<Stretch<'a>> {
        Stretch::all(events, self.scales, BLOCK, self.stride)
            .into_iter()
            .map(|stretch| stretch.placed(events))
            .collect()
    }

    /// Visits the features at each point of a stretch, with the time that the point stands for; 0 for an event.
    pub(super) fn points(
        &self,
        stretch: Stretch,
        receiver: &Receiver,
        channel: usize,
        mut visit: impl FnMut(&Features, f64),
    ) {
        let mut features = Features::default();
        stretch.walk(|past: &Past, step| {
            let mut add = |offset: f64, time: f64| {
                receiver.features(past, offset, &mut features);
                visit(&features, time);
            };
            match (step, self.grid) {
                (Step::Silence([from, to]), Some(step)) => {
                    (0..((to - from) / step).round() as usize).for_each(|back| add(to - back as f64 * step, step));
                }
                (Step::Silence(ends), None) => receiver.nodes(past, ends, Rule::COARSE, add),
                (Step::Event(own, offset), _) if own == channel => add(offset, 0.0),
                (Step::Event(..), _) => {}
            }
        });
    }
}

pub(super) struct Design {
    blocks: Vec<Block>,
}

/// The parts into which the work is cut, whatever the number of threads, so that sums keep their order.
const PARTS: usize = 8;

/// The size of the sample behind the information: for each event, and at the least.
const POINTS_PER_EVENT: f64 = 4.0;
const FEWEST_POINTS: f64 = 8000.0;

impl Design {
    pub(super) fn new(events: &Events, receiver: &Receiver, channel: usize, layout: Layout) -> Self {
        let mut groups: Vec<Vec<Stretch>> = (0..PARTS).map(|_| Vec::new()).collect();
        layout
            .stretches(events)
            .into_iter()
            .enumerate()
            .for_each(|(index, stretch)| groups[index % PARTS].push(stretch));
        let fill = |group: Vec<Stretch>| {
            let mut block = Block::default();
            group.into_iter().for_each(|stretch| {
                layout.points(stretch, receiver, channel, |features, time| block.add(features, time))
            });
            block
        };
        Self { blocks: map_each(groups, fill) }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.blocks.iter().flat_map(Block::rows)
    }

    /// Whether the events are so few that a quadratic describes the likelihood only near its maximum.
    pub(super) fn is_small(&self) -> bool {
        self.rows().filter(|row| row.time == 0.0).nth(600).is_none()
    }

    /// The log-likelihood alone.
    pub(super) fn value(&self, weights: &[f64]) -> f64 {
        let term = |row: Row| if row.time == 0.0 { row.weigh(weights) } else { -row.time * row.weigh(weights).exp() };
        map_indexed(self.blocks.len(), |index| self.blocks[index].rows().map(term).sum::<f64>()).into_iter().sum()
    }

    /// The log-likelihood and its gradient, with the information in place of the Hessian.
    ///
    /// The information costs the square of the features, so it comes from a systematic sample of the points, in
    /// proportion to the events that each expects. The gradient is exact, and so is the maximum.
    pub(super) fn evaluate(&self, weights: &[f64]) -> Derivatives {
        let size = weights.len();
        let points: usize = self.blocks.iter().map(|block| block.points.len()).sum();
        let least = (FEWEST_POINTS / points as f64).clamp(0.03, 1.0);
        let of_block = |index: usize| {
            let mut sum = Derivatives::zero(size);
            let mut entries = Vec::new();
            let mut credit = 0.5;
            for row in self.blocks[index].rows() {
                let log_rate = row.weigh(weights);
                if row.time == 0.0 {
                    sum.value += log_rate;
                    row.entries().for_each(|(place, value)| sum.gradient[place] += value);
                    continue;
                }
                let expected = row.time * log_rate.exp();
                sum.value -= expected;
                row.entries().for_each(|(place, value)| sum.gradient[place] -= expected * value);
                let chance = (POINTS_PER_EVENT * expected).clamp(least, 1.0);
                credit += chance;
                if credit < 1.0 {
                    continue;
                }
                credit -= 1.0;
                entries.clear();
                for (place, value) in row.entries() {
                    entries.push((place, value));
                    let line = &mut sum.hessian[place * size..][..size];
                    let weight = expected * value / chance;
                    entries.iter().for_each(|&(other, factor)| line[other] += weight * factor);
                }
            }
            sum
        };
        let mut total = Derivatives::zero(size);
        for part in map_indexed(self.blocks.len(), of_block) {
            total.value += part.value;
            total.gradient.iter_mut().zip(&part.gradient).for_each(|(sum, own)| *sum += own);
            // Places rise along a row, so only the lower triangle was filled.
            for (at, sum) in total.hessian.iter_mut().enumerate() {
                *sum += part.hessian[(at / size).max(at % size) * size + (at / size).min(at % size)];
            }
        }
        total
    }
}
