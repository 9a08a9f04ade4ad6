//! The tables and figures of earthquakes.

use pointproc_io::Dataset;
use pointproc_models::Model;
use pointproc_models::internal::{Magnitudes, Slope, significant};
use pointproc_plot::Figure;

use super::tables::Table;
use crate::Forecast;
use crate::wording::short_chance;

/// A row for each magnitude, and a column each for a day, a week and a month.
pub(crate) fn outlook_table(forecast: &Forecast) -> Option<Table> {
    let spans: Vec<_> = forecast.magnitudes.chunk_by(|one, next| one.days == next.days).collect();
    let header = ["M", "a day", "a week", "a month"][..=spans.len()].iter().map(|&name| name.to_owned()).collect();
    let row = |row: usize| {
        let cells = spans.iter().map(|span| {
            let cell = &span[row];
            let any = short_chance(cell.probability_at_least_one);
            format!("{any}, {} to {}", cell.quantiles[0], cell.quantiles[2])
        });
        [format!("≥ {}", significant(spans[0][row].magnitude, 3))].into_iter().chain(cells).collect()
    };
    Some([header].into_iter().chain((0..spans.first()?.len()).map(row)).collect())
}

/// The counts by magnitude on a log scale, with the law fitted from `threshold` up.
pub(crate) fn frequency_figure(magnitudes: &Magnitudes, threshold: f64, slope: Slope) -> Figure {
    let bins = magnitudes.histogram();
    let mut left = magnitudes.values.len();
    let from_here = |&(middle, count): &(f64, usize)| {
        left -= count;
        (middle, ((left + count) as f64).log10())
    };
    let top = (magnitudes.values.len() as f64).log10();
    let at_threshold = (slope.count as f64).log10();
    // A bin holds the magnitudes from its lower edge up, which rounding may have moved to its middle.
    let shift = (0.05 - magnitudes.bin / 2.0).max(0.0);
    Figure::new("Events by magnitude", "magnitude", "events")
        .y_ticks((0..=top as i32).map(|power| (f64::from(power), 10f64.powi(power).to_string())).collect())
        .y_range(-0.2, top + 0.2)
        .points("this large or larger", bins.iter().map(from_here).collect::<Vec<_>>())
        .points("in each bin", bins.iter().map(|&(middle, count)| (middle, (count as f64).log10())))
        .line(
            &format!("b = {}", significant(slope.b, 3)),
            [(threshold + shift, at_threshold), (threshold + shift + at_threshold / slope.b, 0.0)],
        )
        .reference("threshold", [(threshold, -0.2), (threshold, top + 0.2)])
}

/// The count against the count that the model expects, which is a straight line if the model is right (Ogata 1988).
pub(crate) fn transformed_time(data: &Dataset, model: &dyn Model) -> Figure {
    const POINTS: usize = 500;
    let gaps = model.residuals(&data.events).concat();
    let total = gaps.len() as f64;
    let mut spent = 0.0;
    let step = |(gap, count): (&f64, u32)| {
        spent += gap;
        (spent, f64::from(count))
    };
    let points: Vec<(f64, f64)> = gaps.iter().zip(1..).map(step).step_by(gaps.len().div_ceil(POINTS).max(1)).collect();
    let reach = 1.358 * total.sqrt();
    Figure::new(
        &format!("Transformed time of {}", model.spec().name()),
        "events that the model expects so far",
        "events so far",
    )
    .y_range(0.0, total)
    .band("95% band", [0.0, total].map(|x| (x, x - reach, x + reach)))
    .reference("perfect fit", [(0.0, 0.0), (total, total)])
    .line("observed", points)
}
