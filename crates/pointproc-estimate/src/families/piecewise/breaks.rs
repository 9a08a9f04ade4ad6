//! Change points of a Poisson rate, by penalised likelihood.
//!
//! Dynamic programming finds the best partition on a grid of about 4√n candidates. Each break is then moved to the
//! best place between its neighbours, which is always at an event, and dropped if it does not earn its penalty.

use std::borrow::Cow;

use pointproc_core::Events;
use pointproc_special::internal::ln_in_place;

use crate::exposure::Exposure;

/// A piece needs this many events, or the time in which they are expected. Otherwise the likelihood is unbounded.
const FEWEST: f64 = 5.0;

/// A place between events: `side / 2` events lie before it, and it touches the earlier one if `side` is even.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cut(usize);

/// The events of all trials in order, on the clock of exposure.
pub(crate) struct Timeline<'a> {
    pub(crate) exposure: Exposure,
    times: Cow<'a, [f64]>,
    /// The exposure up to each event, when there are several trials or pauses.
    reached: Option<Vec<f64>>,
    total: f64,
    finest: f64,
}

/// The default cost of a break in log-likelihood: 2 for its rate, and ln n for the search over its place.
pub(crate) fn default_penalty(events: &Events) -> f64 {
    2.0 + (events.count() as f64).ln()
}

impl<'a> Timeline<'a> {
    pub(crate) fn new(events: &'a Events) -> Self {
        let exposure = Exposure::new(events);
        let times = exposure.sorted_times(events);
        let reached = (events.trials().len() > 1 || events.has_pauses())
            .then(|| times.iter().map(|&time| exposure.until(time)).collect());
        Self { exposure, times, reached, total: events.exposure(), finest: events.resolution().unwrap_or(0.0) }
    }

    fn last(&self) -> Cut {
        Cut(2 * self.times.len() + 1)
    }

    fn place(&self, cut: Cut, values: &[f64], end: f64) -> f64 {
        if cut.0 == 0 { 0.0 } else { values.get((cut.0 - 1) / 2).copied().unwrap_or(end) }
    }

    /// The count and the exposure before a cut.
    fn before(&self, cut: Cut) -> [f64; 2] {
        [(cut.0 / 2) as f64, self.place(cut, self.reached.as_deref().unwrap_or(&self.times), self.total)]
    }

    /// The cut's time on the events' clock, moved a hair into its gap so that rounding cannot swap it with the event.
    pub(crate) fn time(&self, cut: Cut) -> f64 {
        let [own, other] = [cut, Cut(cut.0 ^ 1)]
            .map(|cut| self.exposure.span.start() + self.place(cut, &self.times, self.exposure.span.length()));
        let nudged = own + 1e-9 * (other - own);
        if cut.0.is_multiple_of(2) { nudged.max(own.next_up()) } else { nudged.min(own.next_down()) }
    }

    /// The log-likelihood, up to terms that no partition changes, of each piece between `anchor` and one of `others`.
    fn merits(&self, anchor: [f64; 2], others: impl Iterator<Item = [f64; 2]> + Clone) -> Vec<f64> {
        let pieces = || others.clone().map(|other| [(other[0] - anchor[0]).abs(), (other[1] - anchor[1]).abs()]);
        let gap = self.total / self.times.len() as f64;
        let mut logs: Vec<f64> = pieces().map(|[count, time]| count.max(1.0) * gap / time.max(1e-200 * gap)).collect();
        ln_in_place(&mut logs);
        for (log, [count, time]) in logs.iter_mut().zip(pieces()) {
            *log = if time > self.finest && (count >= FEWEST || time >= FEWEST * gap) {
                count * *log
            } else {
                f64::NEG_INFINITY
            };
        }
        logs
    }

    /// What a break at each cut strictly between `from` and `to` gains over none.
    fn gains(&self, from: Cut, to: Cut) -> Vec<f64> {
        let (inner, ends) =
            ((from.0 + 1..to.0).map(|side| self.before(Cut(side))), [from, to].map(|cut| self.before(cut)));
        let (mut gains, whole) =
            (self.merits(ends[0], inner.clone()), self.merits(ends[0], std::iter::once(ends[1]))[0]);
        gains.iter_mut().zip(self.merits(ends[1], inner)).for_each(|(gain, right)| *gain += right - whole);
        gains
    }

    fn candidates(&self) -> Vec<Cut> {
        let count = self.times.len();
        let cells = (4 * count.isqrt()).clamp(1, 2000).min(count);
        let mut cuts = vec![Cut(0), self.last()];
        for cell in 0..cells {
            let sides = cell * count / cells..(cell + 1) * count / cells + 1;
            let width = |&gap: &usize| self.before(Cut(2 * gap + 1))[1] - self.before(Cut(2 * gap))[1];
            cuts.push(Cut(2 * sides.start));
            // A long silence inside a cell may be a piece of its own.
            let long = sides
                .map(|gap| (gap, width(&gap)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|gap| gap.1 * count as f64 > 8.0 * self.total);
            cuts.extend(long.into_iter().flat_map(|(gap, _)| [Cut(2 * gap), Cut(2 * gap + 1)]));
        }
        cuts.sort();
        cuts.dedup();
        cuts
    }

    /// The best partition when a break costs `penalty`, with the two ends of the span as its first and last cuts.
    pub(crate) fn partition(&self, penalty: f64) -> Vec<Cut> {
        let grid = self.candidates();
        let (places, mut best) = (grid.iter().map(|&cut| self.before(cut)).collect::<Vec<_>>(), vec![(0.0, 0)]);
        for end in 1..grid.len() {
            // The grid understates each gain, so the penalty is eased until the breaks are in place.
            let totals = self
                .merits(places[end], places[..end].iter().copied())
                .into_iter()
                .zip(&best)
                .map(|(merit, before)| merit + before.0 - 0.8 * penalty);
            best.push(
                totals.zip(0..).fold((f64::NEG_INFINITY, 0), |top, next| if next.0 > top.0 { next } else { top }),
            );
        }
        let mut cuts: Vec<Cut> = std::iter::successors(Some(grid.len() - 1), |&end| (end > 0).then(|| best[end].1))
            .map(|end| grid[end])
            .collect();
        cuts.reverse();
        let mut gains = vec![f64::INFINITY; cuts.len()];
        let settle = |cuts: &mut [Cut], gains: &mut [f64], index: usize| {
            if index > 0 && index + 1 < cuts.len() {
                let options = self.gains(cuts[index - 1], cuts[index + 1]).into_iter().zip(cuts[index - 1].0 + 1..);
                let (gain, side) = options
                    .fold((f64::NEG_INFINITY, cuts[index].0), |top, next| if next.0 > top.0 { next } else { top });
                (gains[index], cuts[index]) = (gain, Cut(side));
            }
        };
        (0..cuts.len()).for_each(|index| settle(&mut cuts, &mut gains, index));
        while let Some(weakest) =
            (0..cuts.len()).filter(|&index| gains[index] < penalty).min_by(|&a, &b| gains[a].total_cmp(&gains[b]))
        {
            cuts.remove(weakest);
            gains.remove(weakest);
            [weakest - 1, weakest].into_iter().for_each(|index| settle(&mut cuts, &mut gains, index));
        }
        // Two breaks that fence in a burst each look strong while the other stands; together they must still pay.
        let merit = |pair: &[Cut]| self.merits(self.before(pair[0]), std::iter::once(self.before(pair[1])))[0];
        if cuts.windows(2).map(merit).sum::<f64>() < penalty * (cuts.len() - 2) as f64 {
            cuts = vec![Cut(0), self.last()];
        }
        cuts
    }

    /// The interval and the standard deviation of a break's place, from its likelihood as a density between the
    /// neighbouring cuts. For a location parameter that interval has the right coverage.
    pub(crate) fn place_of_break(&self, from: Cut, to: Cut, tails: [f64; 2]) -> ([f64; 2], f64) {
        let gains = self.gains(from, to);
        let top = gains.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let (mut cells, mut mass) = (Vec::new(), 0.0);
        for (side, pair) in (from.0 + 1..)
            .zip(gains.windows(2))
            .filter(|(side, pair)| side % 2 == 0 && pair[0].min(pair[1]) > top - 40.0)
        {
            let (left, right) = (self.time(Cut(side)), self.time(Cut(side + 1)));
            for part in (0..8).map(|part| (f64::from(part) + 0.5) / 8.0) {
                let weight = (pair[0] + part * (pair[1] - pair[0]) - top).exp() * (right - left).max(0.0);
                mass += weight;
                cells.push((left + part * (right - left), weight, mass));
            }
        }
        let at =
            |share: f64| cells.get(cells.partition_point(|cell| cell.2 < share * mass)).map_or(f64::NAN, |cell| cell.0);
        let moment =
            |power: i32| cells.iter().map(|cell| (cell.0 - cells[0].0).powi(power) * cell.1).sum::<f64>() / mass;
        (tails.map(at), (moment(2) - moment(1).powi(2)).sqrt())
    }

    /// The count and the exposure of each piece between `breaks`, which are times on the events' clock.
    pub(crate) fn pieces(&self, breaks: &[f64]) -> Vec<[f64; 2]> {
        let reached = |at: &f64| {
            let time = at - self.exposure.span.start();
            [self.times.partition_point(|&event| event <= time) as f64, self.exposure.until(time)]
        };
        let ends: Vec<[f64; 2]> =
            [[0.0; 2]].into_iter().chain(breaks.iter().map(reached)).chain([self.before(self.last())]).collect();
        ends.windows(2).map(|pair| [pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]]).collect()
    }
}
