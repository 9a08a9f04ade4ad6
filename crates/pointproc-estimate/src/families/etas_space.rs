//! Space-time ETAS. The parameters and the background are estimated in turn (Zhuang, Ogata and Vere-Jones 2002).

use std::f64::consts::PI;

use pointproc_core::Events;
use pointproc_models::internal::{
    Bump, Bumps, Derivatives, EtasSpace, Magnitudes, NUMBERS, Region, SpaceLikelihood, bandwidths, significant,
};
use pointproc_models::{ModelError, Spec};
use pointproc_special::internal::{dot, extent, quantile, sorted};

use crate::error::{enough, needs};
use crate::family::{Fitting, Method};
use crate::methods::hold::hold;
use crate::options::Particular;
use crate::request::Request;
use crate::solve::{Coordinate, Solution, Stop, ascent, bfgs, newton_within};
use crate::uncertainty::Covariance;
use crate::{Fit, FitError, FitOptions};

pub(super) const FITTING: Fitting = Fitting {
    name: "etas-space",
    methods: &[Method {
        name: "declustering",
        summary: "maximum likelihood, in turn with a background that is smoothed from the events that nothing triggered",
        cost: 1000.0,
        example: None,
        fit,
    }],
    options: &[Particular::Space],
    structure,
    trials: |_| Vec::new(),
    ..Fitting::PLAIN
};

const MOST_ROUNDS: usize = 60;

/// The places of p and q among the numbers.
const P: usize = 4;
const Q: usize = 6;

fn structure(options: FitOptions, spec: &Spec) -> FitOptions {
    options
        .holding(spec, &["region", "m0", "bin", "m_max"])
        .background(spec.option("background").unwrap_or("kernel"))
        .distance(spec.option("distance").unwrap_or("degrees"))
        .whole_plane(spec.option("integral") == Some("plane"))
        .taper(spec.get("tau").is_some())
}

/// The model's region, map and magnitudes, with a uniform background and numbers that mean nothing yet.
fn frame(request: &Request, places: &[[f64; 2]]) -> Result<Spec, FitError> {
    let options = request.options;
    let region = match options.given("region") {
        Some(corners) => corners.to_vec(),
        None => Region::around(places)?.corners().concat(),
    };
    let magnitudes = Magnitudes::of(request.events);
    let largest = extent(magnitudes.values.iter().copied()).1;
    let usual = [("b", 1.0), ("m0", magnitudes.lowest()), ("bin", magnitudes.bin), ("m_max", (largest + 0.5).max(8.5))];
    let is_tapered = options.taper || options.given("tau").is_some();
    let numbers = NUMBERS[..8 + usize::from(is_tapered)].iter().map(|&name| (name, 2.0));
    let spec = numbers
        .chain(usual.map(|(name, value)| (name, options.given_number(name).unwrap_or(value))))
        .fold(Spec::new(request.model), |spec, (name, value)| spec.with_number(name, value));
    Ok(spec
        .with_list("region", &region)
        .with_option("distance", options.distance.as_deref().unwrap_or("degrees"))
        .with_option("integral", if options.whole_plane { "plane" } else { "region" }))
}

/// The least d. Where epicentres repeat, the likelihood grows without limit as d shrinks below their rounding.
fn least_spread(places: &[[f64; 2]], degree: f64) -> f64 {
    let latitudes = sorted(places.iter().map(|place| place[1]).collect());
    let steps = latitudes.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 1e-9);
    let are_rounded = latitudes.windows(2).any(|pair| pair[0] == pair[1]);
    let step = if are_rounded { extent(steps).0.min(1.0) } else { 0.0 };
    (step.max(1e-6) * degree).powi(2) / 6.0
}

/// A start from the distances and delays between events that follow each other, and how each number is searched.
fn start(model: &EtasSpace, events: &Events, places: &[[f64; 2]], is_smoothed: bool) -> (Vec<f64>, Vec<Coordinate>) {
    let quakes = model.quakes(&events.trials()[0]);
    let nearest = |index: usize| {
        let square =
            |other: usize| (0..2).map(|axis| (quakes[index].point[axis] - quakes[other].point[axis]).powi(2)).sum();
        extent((index.saturating_sub(10)..index).map(square)).0
    };
    let least = least_spread(places, model.degree());
    let d = quantile(&sorted((1..quakes.len()).map(nearest).collect()), 0.15).max(3.0 * least);
    let gaps = quakes.windows(2).map(|pair| pair[1].time - pair[0].time).filter(|&gap| gap > 0.0);
    let length = events.longest();
    let c = quantile(&sorted(gaps.chain([length]).collect()), 0.05);
    let count = quakes.iter().filter(|quake| quake.is_scored()).count() as f64;
    let mu = if is_smoothed { 0.7 } else { 0.5 * count / length * model.mu() / model.background_rate() };
    let is_tapered = model.law().tau.is_finite();
    let slope = Coordinate { upper: 10.0, ..Coordinate::linear(1.0).at_least(0.0) };
    let coordinates = vec![
        Coordinate::log(1e-9 * mu, 1e9 * mu),
        Coordinate::log(1e-6, 1e6),
        Coordinate::log(1e-12 * length, length),
        slope,
        Coordinate::log(if is_tapered { 0.05 } else { 1.001 }, 10.0),
        Coordinate::log(least, PI * (90.0 * model.degree()).powi(2)),
        Coordinate::log(1.01, 20.0),
        slope,
        Coordinate::log(1e-6 * length, 1e3 * length),
    ];
    (vec![mu, 0.25, c, 1.0, 1.15, d, 1.7, 0.7, length], coordinates)
}

/// The search moves by the logs of p − 1 and q − 1, along which the likelihood's ridges are straight.
struct Search {
    coordinates: Vec<Coordinate>,
    shifts: Vec<f64>,
}

impl Search {
    fn new(coordinates: &[Coordinate]) -> Self {
        let mut shifts = vec![0.0; coordinates.len()];
        shifts[P] = f64::from(coordinates[P].lower > 1.0);
        shifts[Q] = 1.0;
        let shifted = |(own, shift): (&Coordinate, &f64)| Coordinate {
            lower: own.lower - shift,
            upper: own.upper - shift,
            ..*own
        };
        Self { coordinates: coordinates.iter().zip(&shifts).map(shifted).collect(), shifts }
    }

    fn shifted(&self, values: &[f64], sign: f64) -> Vec<f64> {
        values.iter().zip(&self.shifts).map(|(value, shift)| value + sign * shift).collect()
    }

    /// The maximum near `from`, and what was to be gained there. Near the end, a known `hessian` saves most of the work.
    fn climb(&self, likelihood: &SpaceLikelihood, from: &[f64], hessian: Option<&[f64]>) -> (Solution, f64) {
        let first_gain = std::cell::OnceCell::new();
        let objective = |point: &[f64]| {
            let mut at = likelihood.evaluate(&self.shifted(point, 1.0));
            at.hessian = hessian.map_or(at.hessian, <[f64]>::to_vec);
            first_gain.get_or_init(|| ascent(&at, &self.coordinates, point).gain);
            at
        };
        let start = self.shifted(from, -1.0);
        let mut solution = match hessian {
            Some(_) => newton_within(&objective, &self.coordinates, &start, 1e-9, 2),
            None => bfgs(&objective, &self.coordinates, &start, 1e-3),
        };
        solution.values = self.shifted(&solution.values, 1.0);
        (solution, first_gain.into_inner().unwrap_or(f64::INFINITY))
    }
}

/// The Hessian, by differences of the gradient.
fn hessian(likelihood: &SpaceLikelihood, values: &[f64], coordinates: &[Coordinate]) -> Vec<f64> {
    let size = values.len();
    let Derivatives { gradient, mut hessian, .. } = likelihood.evaluate(values);
    for index in (0..size).filter(|&index| coordinates[index].free) {
        let step = 1e-6 * coordinates[index].stretch(values[index]);
        let mut moved = values.to_vec();
        moved[index] += step;
        for (other, slope) in likelihood.evaluate(&moved).gradient.into_iter().enumerate() {
            hessian[index * size + other] = (slope - gradient[other]) / step;
            hessian[other * size + index] = hessian[index * size + other];
        }
    }
    hessian
}

/// A background that is smoothed from the events, each by its chance of being background.
struct Smoother {
    bumps: Vec<Bump>,
    points: Vec<[f64; 2]>,
    /// The share of each bump that lies in the region.
    shares: Vec<f64>,
    length: f64,
}

impl Smoother {
    fn new(model: &EtasSpace, likelihood: &mut SpaceLikelihood, length: f64) -> Self {
        let points: Vec<[f64; 2]> = likelihood.quakes.iter().map(|quake| quake.point).collect();
        let widths = bandwidths(&points, 0.05 * model.degree());
        let bumps: Vec<Bump> =
            points.iter().zip(widths).map(|(&point, bandwidth)| Bump { point, bandwidth, weight: 1.0 }).collect();
        let mut smoother = Self { shares: model.masses(&bumps), bumps, points, length };
        smoother.weigh(&vec![0.7; smoother.points.len()], likelihood);
        smoother
    }

    fn weigh(&mut self, chances: &[f64], likelihood: &mut SpaceLikelihood) {
        self.bumps.iter_mut().zip(chances).for_each(|(bump, chance)| bump.weight = chance / self.length);
        likelihood.shape = Bumps::new(&self.bumps).at(&self.points);
        likelihood.mass = dot(chances, &self.shares) / self.length;
    }

    /// Weighs the events anew, and gives the largest change in one's chance.
    fn update(&mut self, mu: f64, triggered: &[f64], likelihood: &mut SpaceLikelihood) -> f64 {
        let chance = |(shape, triggered): (&f64, &f64)| {
            if *triggered > 0.0 { mu * shape / (mu * shape + triggered) } else { 1.0 }
        };
        let chances: Vec<f64> = likelihood.shape.iter().zip(triggered).map(chance).collect();
        let change =
            extent(chances.iter().zip(&self.bumps).map(|(chance, bump)| (chance - bump.weight * self.length).abs())).1;
        self.weigh(&chances, likelihood);
        change
    }
}

/// Rounds of smoothing and of maximising, until neither moves. Each round also fits the fast sums to the parameters.
fn alternate(
    request: &Request,
    likelihood: &mut SpaceLikelihood,
    mut smoother: Option<&mut Smoother>,
    coordinates: &[Coordinate],
    mut values: Vec<f64>,
) -> Solution {
    let search = Search::new(coordinates);
    let mut known: Option<Vec<f64>> = None;
    let mut round = 0;
    loop {
        let triggered = likelihood.move_to(&values);
        let mut change = 0.0;
        if let Some(smoother) = &mut smoother {
            (0..3).for_each(|_| change = smoother.update(values[0], &triggered, likelihood));
        }
        let (solution, gain) = search.climb(likelihood, &values, known.as_deref());
        round += 1;
        let is_settled = known.is_some() && gain < 1e-6 && change < 1e-3;
        // The gain falls by about the same factor in each round.
        let done = (-gain.max(1e-6).log10() + 4.0).clamp(1.0, 10.0);
        request.options.progress.report("declustering", done as usize, 10);
        if is_settled || round == MOST_ROUNDS || !solution.at.value.is_finite() {
            let stop = if is_settled { Stop::Converged } else { Stop::IterationLimit };
            return Solution { stop, iterations: round, ..solution };
        }
        values = solution.values;
        if gain < 1.0 && (known.is_none() || round % 8 == 0) {
            known = Some(hessian(likelihood, &values, coordinates));
        }
    }
}

fn remark(fit: &mut Fit, model: &EtasSpace, outside: usize, is_boxed: bool) {
    let is_at = |name: &str, is_low: fn(f64) -> bool| {
        fit.estimate(name).is_some_and(|one| one.standard_error.is_none() && is_low(one.value))
    };
    let [[west, east], [south, north]] = model.region().bounds().map(|ends| ends.map(|end| significant(end, 6)));
    let notes = [
        (is_boxed, format!("The region is the events' bounding box and 1% more, from {west} to {east} east and from {south} to {north} north (see --region).")),
        (outside > 0, format!("{outside} event(s) in the window lie outside the region: they excite, and are not scored.")),
        (
            !model.bumps().is_empty(),
            "The background was smoothed from these same events. The errors take it as known, and the log-likelihood and \
             AIC flatter it; compare models on later events, with check."
                .into(),
        ),
        (
            model.law().tau.is_infinite() && is_at("p", |p| p < 1.002),
            "Aftershocks fade too slowly for their number to be finite (p reaches 1), so a means little. Give --taper.".into(),
        ),
        (
            fit.estimate("d").is_some_and(|d| d.status == crate::Status::Boundary),
            "Aftershocks lie closer together than the epicentres' rounding can show, so d is held at that scale.".into(),
        ),
        (
            model.shear() > 0.3,
            format!(
                "Warning: this far from Greenwich, the map of --distance km leans by {:.0}°, which distorts d and q. Give \
                 --distance sphere.",
                model.shear().atan().to_degrees()
            ),
        ),
    ];
    fit.notes.extend(notes.into_iter().filter_map(|(holds, note)| holds.then_some(note)));
}

fn fit(request: &Request) -> Result<Fit, FitError> {
    let Request { events, options, .. } = *request;
    needs(events.trials().len() == 1, request.model, "one catalogue; select one with --where")?;
    let trial = &events.trials()[0];
    let places: Vec<[f64; 2]> = trial.iter().filter_map(|event| event.place).collect();
    if !events.has_marks() || places.is_empty() {
        return Err(if events.has_marks() { ModelError::NeedsPlaces } else { ModelError::NeedsMarks }.into());
    }
    let background = options.background.as_deref().unwrap_or("kernel");
    needs(["kernel", "uniform"].contains(&background), "the background", "to be kernel or uniform")?;
    let rough = frame(request, &places)?.build()?;
    rough.accepts(events)?;
    let model = rough.as_spatial().expect("the family is spatial");
    model.region().holds_any(&places[trial.history()..])?;
    let inside = trial.inside().filter(|event| event.place.is_some_and(|place| model.region().contains(place)));
    let [threshold, bin, _] = model.magnitudes();
    let magnitudes = Magnitudes { values: inside.filter_map(|event| event.mark).collect(), bin };
    enough(magnitudes.values.len(), 20)?;
    let slope = magnitudes
        .slope(threshold)
        .ok_or(FitError::Unsuited { what: request.model.into(), needs: "magnitudes that differ" })?;

    let size = 8 + usize::from(model.law().tau.is_finite());
    let (mut values, mut coordinates) = start(model, events, &places, background == "kernel");
    values.splice(size.., [slope.b]);
    coordinates.splice(size.., [Coordinate::POSITIVE]);
    let spec = rough.spec().with_values(&values);
    coordinates.resize(spec.values().len(), Coordinate::HELD);
    let fixed: Vec<_> = options.fixed.iter().filter(|parameter| parameter.name() != "region").cloned().collect();
    let mut spec = hold(&spec, &mut coordinates, &fixed)?;

    let mut likelihood = SpaceLikelihood::new(model, trial);
    let mut smoother = (background == "kernel").then(|| Smoother::new(model, &mut likelihood, trial.window().length()));
    let mut solution =
        alternate(request, &mut likelihood, smoother.as_mut(), &coordinates[..size], spec.values()[..size].to_vec());
    (0..size).for_each(|index| solution.values[index] = snapped(solution.values[index], &coordinates[index]));
    spec = spec.with_values(&solution.values);
    if let Some(Smoother { bumps, .. }) = &smoother {
        let sources: Vec<f64> = places
            .iter()
            .zip(bumps)
            .flat_map(|(place, bump)| [place[0], place[1], bump.bandwidth, bump.weight])
            .collect();
        spec = spec.with_option("background", background).with_array("sources", &[bumps.len(), 4], &sources);
    }
    let fitted = spec.build()?;
    let fitted = fitted.as_spatial().expect("the family is spatial");
    let scores = fitted.scores(trial);
    let mut fit =
        Fit::new(&spec, |index| coordinates.get(index).is_some_and(|one| one.free), scores.in_time + scores.in_space)?;
    (fit.stop, fit.iterations) = (solution.stop, solution.iterations);

    // The magnitudes are independent of the rest, and their likelihood is left out.
    let mut information = vec![0.0; (size + 1).pow(2)];
    for (row, entries) in
        information.chunks_mut(size + 1).zip(hessian(&likelihood, &solution.values, &coordinates).chunks(size))
    {
        row[..size].copy_from_slice(entries);
    }
    information[(size + 1).pow(2) - 1] = -slope.error.powi(-2);
    let coordinates = &coordinates[..=size];
    fit.set_wald(
        coordinates,
        &Covariance::from_hessian(&information, coordinates, &spec.values()[..=size]),
        request.level,
    );
    fit.free -= usize::from(coordinates[size].free);
    fit.add_number("scored_events", scores.background.len() as f64);
    fit.add_number("background_events", scores.background.iter().sum());
    fit.add_list("background_probabilities", &scores.background);
    remark(&mut fit, fitted, trial.count() - scores.background.len(), options.given("region").is_none());
    Ok(fit)
}

/// A value that rounding has moved off a bound, back on it.
fn snapped(value: f64, coordinate: &Coordinate) -> f64 {
    let is_near = |bound: &f64| coordinate.free && (value - bound).abs() <= 1e-12 * bound.abs();
    [coordinate.lower, coordinate.upper].into_iter().find(is_near).unwrap_or(value)
}
