//! How many resamples each test gets.
//!
//! A test stops once a set number of resamples are as extreme as the data, and its p-value is that number over the
//! draws made (Besag and Clifford 1991). Tests that go on are drawn for in rounds, until even that p-value would pass
//! the Benjamini-Hochberg threshold. So strong effects can always be found, and dull tests cost little.
//! A test whose law is known well enough from its cumulants draws nothing.

use super::cumulants::Cumulants;
use pointproc_core::{Stream, stream, subseed};

use super::plan::Plan;
use super::{Alternative, Verdict};

/// The resamples of one test so far.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) observed: f64,
    /// The exact mean of the resamples, where it is known.
    pub(super) expected: Option<f64>,
    pub(super) drawn: u64,
    above: u64,
    below: u64,
    /// The sums of the resamples' differences from the data, and of their squares.
    sums: [f64; 2],
    alternative: Alternative,
    enough: u64,
    limit: u64,
    /// The law that stands in for resamples.
    law: Option<Cumulants>,
}

impl Tally {
    fn extreme(&self) -> u64 {
        match self.alternative {
            Alternative::TwoSided => self.above.min(self.below),
            Alternative::Greater => self.above,
            Alternative::Less => self.below,
        }
    }

    fn is_open(&self) -> bool {
        self.law.is_none() && self.extreme() < self.enough
    }

    /// Takes the exact mean, and the whole law if that is good enough and no set number of resamples was asked for.
    pub(super) fn settle_by(&mut self, law: Cumulants) {
        self.expected = Some(law.mean);
        self.law = Some(law).filter(|law| law.are_enough() && self.enough < u64::MAX);
    }

    /// Draws until the test is settled or the round ends. `draw` is told how many were drawn before.
    #[inline]
    pub(super) fn fill(&mut self, mut draw: impl FnMut(u64) -> f64) {
        while self.is_open() && self.drawn < self.limit {
            let difference = draw(self.drawn) - self.observed;
            (self.drawn, self.sums) =
                (self.drawn + 1, [self.sums[0] + difference, self.sums[1] + difference * difference]);
            (self.above, self.below) =
                (self.above + u64::from(!(difference < 0.0)), self.below + u64::from(!(difference > 0.0)));
        }
    }

    fn verdict(&self) -> [f64; 4] {
        if let Some(law) = self.law {
            let [upper, lower] = law.tails(self.observed);
            let statistic = (self.observed - law.mean) / law.variance.sqrt();
            return [self.observed, law.mean, statistic, self.alternative.combine(upper, lower).max(f64::MIN_POSITIVE)];
        }
        let (drawn, extra) = (self.drawn as f64, f64::from(self.is_open()));
        let [mean, square] = self.sums.map(|sum| sum / drawn);
        let (expected, deviation) =
            (self.expected.unwrap_or(self.observed + mean), (square - mean * mean).max(0.0).sqrt());
        let [upper, lower] = [self.above, self.below].map(|count| (count as f64 + extra) / (drawn + extra));
        [
            self.observed,
            expected,
            if deviation > 0.0 { (self.observed - expected) / deviation } else { 0.0 },
            self.alternative.combine(upper, lower),
        ]
    }
}

/// Runs `count` tests. `resample(index, tally, random)` sets the tally's observed count and fills it, or says why not.
pub(super) fn run(
    plan: &Plan,
    what: &str,
    count: usize,
    resample: impl Fn(usize, &mut Tally, &mut Stream) -> Result<(), &'static str> + Sync,
) -> (Vec<Verdict>, String) {
    let (options, many) = (plan.options, count > 10_000);
    let fixed = options.resamples.map(|count| count.max(1) as u64);
    let (enough, mut limit) = fixed.map_or(if many { (10, 999) } else { (20, 9999) }, |count| (u64::MAX, count));
    let advance = |index: usize, tally: Tally, limit: u64| {
        let mut tally = Tally { limit, ..tally };
        resample(index, &mut tally, &mut stream(subseed(options.seed, limit), index as u64)).map(|()| tally)
    };
    let fresh = Tally { alternative: options.alternative, enough, ..Tally::default() };
    let mut tallies = plan.map(what, count, |index| advance(index, fresh, limit));
    let made = tallies.iter().flatten().count() as f64;
    while fixed.is_none() {
        let open: Vec<(usize, Tally)> = tallies
            .iter()
            .enumerate()
            .filter_map(|(index, tally)| Some((index, tally.ok().filter(Tally::is_open)?)))
            .collect();
        let sides = if options.alternative == Alternative::TwoSided { 2.0 } else { 1.0 };
        let needed = (sides * enough as f64 * made / (options.level * open.len() as f64)).ceil();
        if open.is_empty() || limit as f64 >= needed {
            break;
        }
        limit = (needed as u64).clamp(2 * limit, 4 * limit);
        let stage = format!("{what}, up to {limit} for {} open test(s)", open.len());
        plan.map(&stage, open.len(), |place| advance(open[place].0, open[place].1, limit))
            .into_iter()
            .zip(&open)
            .for_each(|(tally, (index, _))| tallies[*index] = tally);
    }
    let most = tallies.iter().flatten().map(|tally| tally.drawn).max().unwrap_or(0);
    let method = if fixed.is_some() {
        format!("{limit} {what} for each test")
    } else if most == 0 {
        format!("the law of all {what}, from its first three cumulants")
    } else if tallies.iter().flatten().any(|tally| tally.law.is_some()) {
        format!("{what}, drawn until each test is settled (at most {most}), or their cumulants for large counts")
    } else {
        format!("{what}, drawn until each test is settled (at most {most})")
    };
    (tallies.into_iter().map(|tally| tally.map(|tally| tally.verdict())).collect(), method)
}
