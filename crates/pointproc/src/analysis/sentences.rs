//! Smooth effects in the user's words and units.

use pointproc_estimate::Effect;
use pointproc_estimate::internal::Level;
use pointproc_io::{Cycle, Dataset};
use pointproc_models::Units;
use pointproc_models::internal::significant;

use super::FindingKind;

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// The days of the week from that of 1 January 1970, where every cycle's phase is 0.
pub(crate) const WEEKDAYS: [&str; 7] = ["Thursday", "Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday"];

/// The cycle of the calendar that an effect follows.
pub(crate) fn calendar_cycle(effect: &Effect, data: &Dataset) -> Option<Cycle> {
    let is_its =
        |cycle: &Cycle| data.axis.period(*cycle).zip(effect.period).is_some_and(|(a, b)| (a / b - 1.0).abs() < 1e-6);
    [Cycle::Day, Cycle::Week, Cycle::Year].into_iter().find(is_its)
}

/// One effect, and the data that it was fitted to.
pub(super) struct Described<'a> {
    /// The effect with its band at 95%, by which its shape is judged.
    pub(super) effect: Effect,
    /// The same at the level that was asked for, whose intervals are quoted.
    quoted: &'a Effect,
    data: &'a Dataset,
}

fn reach(effect: &Effect) -> f64 {
    Level::new(Some(effect.level)).unwrap_or_default().z()
}

impl<'a> Described<'a> {
    pub(super) fn new(quoted: &'a Effect, data: &'a Dataset) -> Self {
        let mut effect = quoted.clone();
        let power = Level::USUAL.z() / reach(quoted);
        for edges in [&mut effect.lower, &mut effect.upper].into_iter().filter(|_| power != 1.0) {
            edges
                .iter_mut()
                .zip(&quoted.factor)
                .for_each(|(edge, factor)| *edge = factor * (*edge / factor).powf(power));
        }
        Self { effect, quoted, data }
    }

    fn last(&self) -> usize {
        self.effect.x.len() - 1
    }

    /// The point at which the factor is most surely high, or most surely low.
    fn highest(&self) -> usize {
        (0..=self.last()).max_by(|&a, &b| self.effect.lower[a].total_cmp(&self.effect.lower[b])).unwrap_or(0)
    }

    fn lowest(&self) -> usize {
        (0..=self.last()).min_by(|&a, &b| self.effect.upper[a].total_cmp(&self.effect.upper[b])).unwrap_or(0)
    }

    /// The factor at a point, with its interval.
    fn times(&self, at: usize) -> String {
        let values = [&self.quoted.factor, &self.quoted.lower, &self.quoted.upper].map(|list| list[at]);
        let digits = if (values[0] - 1.0).abs() < 0.2 { 3 } else { 2 };
        let [factor, low, high] = values.map(|value| significant(value, digits));
        if values[2] < 0.01 { "under 0.01 times".into() } else { format!("{factor} times ({low} to {high})") }
    }

    fn duration(&self, at: usize) -> String {
        self.data.axis.duration(significant(self.effect.x[at], 2).parse().unwrap_or(self.effect.x[at]))
    }

    /// The time of a point of a trend or a response.
    fn moment(&self, at: usize) -> String {
        let x = &self.effect.x;
        let start = if self.effect.name == "response" { self.data.events.span().start() } else { 0.0 };
        self.data.axis.moment(start + x[at], (x[at.max(1)] - x[at.max(1) - 1]) / 2.0)
    }

    /// Whether the curve moves one way, as far as its band can tell.
    fn is_monotone(&self) -> bool {
        let Effect { lower, upper, slope, .. } = &self.effect;
        let turns = |early: usize, late: usize| {
            if slope[0] > 0.0 { lower[early] > upper[late] } else { upper[early] < lower[late] }
        };
        slope[0].abs() > 2.0 * slope[1]
            && !(0..self.last()).any(|early| (early..=self.last()).any(|late| turns(early, late)))
    }

    /// Whether one percentage for each unit of time stays within the band.
    fn is_exponential(&self) -> bool {
        let Effect { x, lower, upper, slope, .. } = &self.effect;
        let level = |edge: &[f64], at: usize| edge[at].ln() - slope[0] * (x[at] - x[0]);
        let floor = (0..x.len()).map(|at| level(lower, at)).fold(f64::MIN, f64::max);
        (0..x.len()).all(|at| level(upper, at) >= floor)
    }

    fn trend(&self) -> String {
        let [slope, error] = self.effect.slope;
        let length = self.effect.x[self.last()] - self.effect.x[0];
        if !self.is_monotone() || !self.is_exponential() || (slope * length).abs() > 2.0 {
            let [high, low] = [self.highest(), self.lowest()];
            return format!(
                "The rate {}: it is {} its average around {}, and {} around {}.",
                if !self.is_monotone() {
                    "changes slowly"
                } else if slope > 0.0 {
                    "rises"
                } else {
                    "falls"
                },
                self.times(high),
                self.moment(high),
                self.times(low),
                self.moment(low)
            );
        }
        let lengths = [
            (Cycle::Year, 10.0, "a decade"),
            (Cycle::Year, 1.0, "a year"),
            (Cycle::Week, 1.0, "a week"),
            (Cycle::Day, 1.0, "a day"),
        ];
        let per = lengths.into_iter().find_map(|(cycle, count, words)| {
            Some((count * self.data.axis.period(cycle)?, words)).filter(|per| 2.0 * per.0 <= length)
        });
        let (step, words) = per.unwrap_or((length, "over the whole window"));
        let percent = |z: f64| significant(100.0 * ((slope + z * slope.signum() * error) * step).exp_m1().abs(), 2);
        let direction = if slope > 0.0 { "grown" } else { "fallen" };
        format!(
            "The rate has {direction} by about {}% {words} ({}% to {}%).",
            percent(0.0),
            percent(-reach(self.quoted)),
            percent(reach(self.quoted))
        )
    }

    fn response(&self) -> String {
        let [high, low] = [self.highest(), self.lowest()];
        let peak = (self.effect.lower[high] > 1.0)
            .then(|| format!("peaks near {} at {} its average", self.moment(high), self.times(high)));
        let dip = (self.effect.upper[low] < 0.8 || peak.is_none())
            .then(|| format!("is lowest near {}, at {}", self.moment(low), self.times(low)));
        format!(
            "A response within the trials: the rate {}.",
            peak.into_iter().chain(dip).collect::<Vec<_>>().join(", and ")
        )
    }

    fn cycle(&self) -> String {
        let effect = &self.effect;
        let high = (0..self.last()).max_by(|&a, &b| effect.factor[a].total_cmp(&effect.factor[b])).unwrap_or(0);
        let period = effect.x[self.last()];
        let turns = effect.x[high] / period;
        let (cycle, when) = match calendar_cycle(effect, self.data) {
            Some(Cycle::Year) => {
                // Months are counted from March, so that short February shifts none of them.
                let third = ((turns * 365.25 - 59.0).rem_euclid(365.25) / 10.2) as usize;
                (
                    "A yearly cycle".into(),
                    format!("in {}{}", ["early ", "mid-", "late "][third % 3], MONTHS[(third / 3 + 2) % 12]),
                )
            }
            Some(Cycle::Week) => ("A weekly cycle".into(), format!("on {}", WEEKDAYS[(7.0 * turns) as usize])),
            Some(_) => {
                let halves = (48.0 * turns).round() as usize % 48;
                ("A daily cycle".into(), format!("around {}:{:02}", halves / 2, 30 * (halves % 2)))
            }
            None => {
                let start = self.data.events.span().start();
                let first = self.data.axis.moment(start + (effect.x[high] - start).rem_euclid(period), period / 20.0);
                (format!("A cycle of {}", self.data.axis.duration(period)), format!("first near {first}"))
            }
        };
        format!("{cycle}, peaking {when} at {} the average rate.", self.times(high))
    }

    /// A hazard can be low just after an event, high a little later, and low again.
    fn gap(&self) -> Vec<(FindingKind, String)> {
        let Effect { factor, lower, upper, .. } = &self.effect;
        let peak = self.highest();
        let is_held_back = (0..peak).any(|at| upper[at] < 0.5 * lower[peak].min(2.0));
        let held_back = (0..peak)
            .rfind(|&at| upper[at] < 0.4)
            .or((0..peak).min_by(|&a, &b| upper[a].total_cmp(&upper[b])))
            .filter(|_| is_held_back);
        let fades = (peak..=self.last()).any(|at| upper[at] < 0.5 * lower[peak]);
        let rises = factor[..self.last() / 2].iter().map(|value| value.ln()).sum::<f64>() < 0.0;
        let dip = held_back.or((!fades && rises).then(|| self.lowest()));
        let refractory = dip.map(|at| {
            format!(
                "An event holds the next back: {} after it, the rate is {} its average.",
                self.duration(at),
                self.times(at)
            )
        });
        let bursts = (fades || dip.is_none()).then(|| {
            format!("Events cluster: {} after one, the rate is {} its average.", self.duration(peak), self.times(peak))
        });
        let found = [(FindingKind::Refractory, refractory), (FindingKind::Clustering, bursts)];
        found.into_iter().filter_map(|(kind, text)| Some((kind, text?))).collect()
    }

    /// The lag at which one event's effect is surest.
    fn surest_lag(&self) -> usize {
        let Effect { factor, lower, upper, .. } = &self.effect;
        let clarity = |at: usize| factor[at].ln().abs() / (upper[at] / lower[at]).ln().max(1e-300);
        let top = (0..=self.last()).map(clarity).fold(0.0, f64::max);
        (0..=self.last()).find(|&at| clarity(at) >= 0.8 * top).unwrap_or(0)
    }

    fn one_more(&self) -> String {
        let at = self.surest_lag();
        let percent = |list: &[f64]| significant(100.0 * (list[at] - 1.0).abs(), 2);
        let raises = self.effect.factor[at] > 1.0;
        let [near, far] =
            if raises { [&self.quoted.lower, &self.quoted.upper] } else { [&self.quoted.upper, &self.quoted.lower] };
        let direction = if raises { "raises" } else { "lowers" };
        format!(
            "each event {direction} the rate by {}% ({}% to {}%) {} later.",
            percent(&self.effect.factor),
            percent(near),
            percent(far),
            self.duration(at)
        )
    }

    /// Whether the effect makes busy times busier.
    pub(super) fn is_exciting(&self) -> bool {
        match self.effect.name {
            "memory" => self.effect.factor[0] > self.effect.factor[self.last()],
            _ => self.effect.factor[self.surest_lag()] > 1.0,
        }
    }

    fn memory(&self) -> String {
        let habit = if self.is_exciting() { "Short gaps follow short gaps" } else { "Short and long gaps alternate" };
        let [high, low] = [self.highest(), self.lowest()];
        if self.effect.lower[high] <= 1.0 && self.effect.upper[low] >= 1.0 {
            return "The rate depends on the pattern of the last few gaps, though hardly on their common length."
                .into();
        }
        let [short, long] = [high.min(low), high.max(low)];
        format!(
            "{habit}: the rate is {} its average after gaps of {}, and {} after gaps of {}.",
            self.times(short),
            self.duration(short),
            self.times(long),
            self.duration(long)
        )
    }

    fn trials(&self) -> String {
        let name = |at: usize| self.data.trial_names.get(at).cloned().unwrap_or_else(|| (at + 1).to_string());
        let [high, low] = [self.highest(), self.lowest()];
        format!(
            "The trials or units differ: {} has {} the average rate, and {} has {}.",
            name(high),
            self.times(high),
            name(low),
            self.times(low)
        )
    }

    /// What the effect shows, by itself.
    pub(super) fn sentences(&self) -> Vec<(FindingKind, String)> {
        let events = &self.data.events;
        let are_alike = events.trials().iter().all(|trial| trial.window().length() > 0.99 * events.longest());
        // A steady rise is wear in a fleet, and a response in repeated trials.
        let mut labels = self.data.columns.iter().filter(|column| column.role == Some("trial"));
        let are_trials =
            labels.all(|column| ["trial", "sweep"].iter().any(|word| column.name.to_lowercase().contains(word)));
        vec![match self.effect.name {
            "gap" => return self.gap(),
            "response" if are_alike && (are_trials || !self.is_monotone()) => (FindingKind::Response, self.response()),
            "trend" | "response" => (FindingKind::Trend, self.trend()),
            "cycle" => (FindingKind::Cycle, self.cycle()),
            "memory" => (FindingKind::Memory, self.memory()),
            "history" if self.is_exciting() => {
                (FindingKind::Clustering, format!("Events cluster: {}", self.one_more()))
            }
            "history" => (FindingKind::Refractory, format!("Events hold later ones back: {}", self.one_more())),
            "record" if self.effect.slope[0] > 0.0 => {
                let text = format!(
                    "The units differ: one with four times the usual events so far has {} the rate.",
                    self.times(self.last())
                );
                (FindingKind::UnitsDiffer, text)
            }
            "record" => {
                (FindingKind::Refractory, "The units' counts are more even than chance would make them.".into())
            }
            "trials" => (FindingKind::UnitsDiffer, self.trials()),
            _ => return Vec::new(),
        }]
    }
}
