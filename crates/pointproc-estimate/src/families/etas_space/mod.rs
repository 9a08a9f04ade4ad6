//! Space-time ETAS. The parameters and the background are estimated in turn (Zhuang, Ogata and Vere-Jones 2002).

mod search;
mod smoother;
mod start;

use pointproc_models::internal::{EtasSpace, Magnitudes, NUMBERS, Region, SpaceLikelihood, significant};
use pointproc_models::{Model, ModelError, Spec};
use pointproc_special::internal::extent;

use self::search::{alternate, hessian};
use self::smoother::Smoother;
use self::start::start;
use crate::error::{enough, needs};
use crate::family::{Fitting, Method};
use crate::methods::hold::hold;
use crate::options::FamilyOption;
use crate::request::Request;
use crate::solve::Coordinate;
use crate::uncertainty::Covariance;
use crate::{Fit, FitError, FitOptions, Skip};

pub(super) const FITTING: Fitting = Fitting {
    name: "etas-space",
    methods: &[Method {
        name: "declustering",
        summary: "maximum likelihood, in turn with a background that is smoothed from the events that nothing triggered",
        cost: 1000.0,
        example: None,
        fit,
    }],
    options: &[FamilyOption::Space],
    structure,
    applies: |_| Err(Skip::NotComparable),
    ..Fitting::PLAIN
};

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
    let model = &EtasSpace::from_spec(&frame(request, &places)?)?;
    model.accepts(events)?;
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
    let spec = model.spec().with_values(&values);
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
    let fitted = &EtasSpace::from_spec(&spec)?;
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
