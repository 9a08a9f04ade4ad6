//! Whether groups of units have the same mean cumulative function (Lawless and Nadeau 1995).
//!
//! The score of group k is Σ (dNₖ − Yₖ·dN/Y) over the event times, with Y the units at risk. Its variance comes from
//! how far each unit lies from its own group, so only the independence of the units is assumed.

use pointproc_core::{Events, Trial};
use pointproc_special::internal::chi_squared_sf;
use rand::seq::SliceRandom;

use crate::error::{enough, needs};
use crate::null::{replicate, upper_tail};
use crate::outcome::READING_LEVEL;
use crate::{TestError, TestOptions, TestResult};

/// With a smaller group the χ² law gives p-values that are too low, so the labels are permuted.
const FEWEST_UNITS: usize = 20;

/// Up to this many it still rejects about 7% of like groups at 5%, so they are permuted where the p-value is near that.
const ENOUGH_UNITS: usize = 50;

/// One unit, with its times given as places among the distinct event times of all.
struct Unit {
    /// Its events and their costs.
    events: Vec<(usize, f64)>,
    /// The ranges of places at which it is at risk.
    stretches: Vec<[usize; 2]>,
}

/// The units, and the number of distinct event times.
fn indexed(events: &Events, costs: bool) -> (Vec<Unit>, usize) {
    let start = events.span().start();
    let clock = |trial: &Trial, offset: f64| trial.window().start() - start + offset;
    let all = events.trials().iter().flat_map(|trial| trial.offsets().iter().map(move |&offset| clock(trial, offset)));
    let mut times: Vec<f64> = all.collect();
    times.sort_unstable_by(f64::total_cmp);
    times.dedup();
    let unit = |trial: &Trial| {
        let passed = |offset: f64| times.partition_point(|&time| time <= clock(trial, offset));
        let cost = |mark: Option<f64>| mark.filter(|_| costs).unwrap_or(1.0);
        Unit {
            events: trial.inside().map(|event| (passed(event.offset) - 1, cost(event.mark))).collect(),
            stretches: trial.observed().map(|ends| ends.map(passed)).collect(),
        }
    };
    (events.trials().iter().map(unit).collect(), times.len())
}

/// The units at risk at each time, and the cost of their events there.
struct Tally {
    at_risk: Vec<f64>,
    cost: Vec<f64>,
}

impl Tally {
    fn new<'a>(units: impl Iterator<Item = &'a Unit>, times: usize) -> Self {
        let mut at_risk = vec![0.0; times + 1];
        let mut cost = vec![0.0; times];
        for unit in units {
            unit.events.iter().for_each(|&(place, amount)| cost[place] += amount);
            for &[first, last] in &unit.stretches {
                at_risk[first] += 1.0;
                at_risk[last] -= 1.0;
            }
        }
        (1..=times).for_each(|place| at_risk[place] += at_risk[place - 1]);
        Self { at_risk, cost }
    }
}

/// uᵀV⁻¹u and the rank of V, by elimination.
fn quadratic_form(mut scores: Vec<f64>, mut variance: Vec<Vec<f64>>) -> (f64, usize) {
    let floor = 1e-10 * (0..scores.len()).map(|index| variance[index][index]).fold(0.0, f64::max);
    let mut form = 0.0;
    let mut rank = 0;
    for pivot in 0..scores.len() {
        let row = variance[pivot].clone();
        if !(row[pivot] > floor) {
            continue;
        }
        form += scores[pivot].powi(2) / row[pivot];
        rank += 1;
        for later in pivot + 1..scores.len() {
            let weight = row[later] / row[pivot];
            scores[later] -= weight * scores[pivot];
            variance[later].iter_mut().zip(&row).for_each(|(entry, above)| *entry -= weight * above);
        }
    }
    (form, rank)
}

fn statistic(units: &[Unit], all: &Tally, labels: &[usize], groups: usize) -> (f64, usize) {
    let times = all.cost.len();
    let mut members = vec![Vec::new(); groups];
    units.iter().zip(labels).for_each(|(unit, &label)| members[label].push(unit));
    let tallies: Vec<Tally> = members.iter().map(|own| Tally::new(own.iter().copied(), times)).collect();
    let share = |group: usize, place: usize| tallies[group].at_risk[place] / all.at_risk[place].max(1.0);
    let score = |group: usize| (0..times).map(|at| tallies[group].cost[at] - share(group, at) * all.cost[at]).sum();

    let mut variance = vec![vec![0.0; groups - 1]; groups - 1];
    let mut expected = vec![0.0; times + 1];
    for (own, (units, tally)) in members.iter().zip(&tallies).enumerate() {
        // What each of its units adds to the score of each group but the first.
        let mut parts = vec![Vec::new(); units.len()];
        for group in 1..groups {
            let weight = |place: usize| f64::from(group == own) - share(group, place);
            for place in 0..times {
                expected[place + 1] =
                    expected[place] + weight(place) * tally.cost[place] / tally.at_risk[place].max(1.0);
            }
            for (unit, part) in units.iter().zip(&mut parts) {
                let seen: f64 = unit.events.iter().map(|&(place, cost)| weight(place) * cost).sum();
                let due: f64 = unit.stretches.iter().map(|&[first, last]| expected[last] - expected[first]).sum();
                part.push(seen - due);
            }
        }
        for part in &parts {
            for (row, left) in variance.iter_mut().zip(part) {
                row.iter_mut().zip(part).for_each(|(entry, right)| *entry += left * right);
            }
        }
    }
    quadratic_form((1..groups).map(score).collect(), variance)
}

/// Tests whether groups of trials have the same mean cumulative function. `labels` gives each trial's group, counted
/// from 0. With `costs` the function sums the events' marks; an event without one counts as 1.
///
/// The score of group k is Uₖ = Σ (dNₖ − Yₖ·dN/Y) over the event times, with Y the units at risk. The statistic is
/// UᵀV⁻¹U, with V the robust variance of Lawless and Nadeau (1995). The p-value comes from the χ² law, or for small
/// groups from permuting the labels.
///
/// ```
/// use pointproc_core::{Events, Trial, Window};
/// use pointproc_hypothesis::{TestOptions, compare_groups};
///
/// let window = Window::new(0.0, 10.0)?;
/// let units = [1, 2, 3, 7, 8, 9].map(|count| Trial::new(window, (1..=count).map(f64::from).collect()));
/// let events = Events::new(units.into_iter().collect::<Result<_, _>>()?, 1)?;
/// let result = compare_groups(&events, &[0, 0, 0, 1, 1, 1], false, &TestOptions::new())?;
/// // U = 24 − 30/2 = 9. Four units lie 1 from their group's mean, so V = 4 × (1/2)² = 1.
/// assert!((result.statistic - 81.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Unless each trial has a label, and there are two groups or more, each with two units or more. Also with fewer than
/// two events, and if V is 0: the groups are never observed together, or the units of each are all alike.
pub fn compare_groups(
    events: &Events,
    labels: &[usize],
    costs: bool,
    options: &TestOptions,
) -> Result<TestResult, TestError> {
    needs(
        labels.len() == events.trials().len() && labels.iter().all(|&label| label < labels.len()),
        "a group for each unit",
    )?;
    enough(events.count(), 2)?;
    let groups = labels.iter().max().map_or(0, |last| last + 1);
    let mut sizes = vec![0; groups];
    labels.iter().for_each(|&label| sizes[label] += 1);
    let smallest = sizes.iter().copied().min().unwrap_or(0);
    needs(groups > 1 && smallest > 1, "two groups or more, each of two units or more")?;
    let (units, times) = indexed(events, costs);
    let all = Tally::new(units.iter(), times);
    let (observed, degrees) = statistic(&units, &all, labels, groups);
    needs(degrees > 0, "groups that are observed at the same times, and whose units are not all alike")?;

    let limiting = chi_squared_sf(degrees as f64, observed);
    let is_borderline = smallest < ENOUGH_UNITS && (0.01..0.1).contains(&limiting);
    let (p_value, method) = if smallest >= FEWEST_UNITS && !is_borderline {
        (limiting, format!("χ² with {degrees} degree(s) of freedom"))
    } else {
        let wanted = if times * groups * groups > 1_000_000 { 199 } else { 1999 };
        let others = replicate(options, wanted, "permuting the groups", |random| {
            let mut shuffled = labels.to_vec();
            shuffled.shuffle(random);
            Some(statistic(&units, &all, &shuffled, groups).0)
        });
        (upper_tail(observed, others.iter().copied()), format!("{} permutations of the units' groups", others.len()))
    };
    Ok(TestResult {
        test: "groups",
        statistic: observed,
        p_value,
        null: "all groups have the same mean cumulative function".into(),
        alternative: "some group's lies above another's".into(),
        method,
        reading: if p_value > READING_LEVEL { "no sign that the groups differ" } else { "the groups differ" }.into(),
    })
}
