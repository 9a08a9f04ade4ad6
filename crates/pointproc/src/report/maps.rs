//! The maps of a model in space, and its forecast in the gridded format of CSEP.

use std::io::{self, BufWriter, Write};

use super::tables::{Table, table};
use pointproc_io::Dataset;
use pointproc_models::internal::{Cells, EtasSpace, significant};
use pointproc_plot::Map;

use crate::ForecastGrid;

/// The most dots on a map. The largest earthquakes are kept.
const MOST_DOTS: usize = 6000;

/// The cells across a map of the background.
const ACROSS: f64 = 110.0;

/// The epicentres, by whether they are more likely background or triggered.
fn epicentres(data: &Dataset, model: &EtasSpace) -> String {
    let region = model.region();
    let trial = &data.events.trials()[0];
    let mut chances = model.scores(trial).background.into_iter();
    let mut dots = Vec::new();
    for (place, excess) in trial.inside().filter_map(|event| Some((event.place?, event.mark? - model.magnitudes()[0])))
    {
        let chance = region.contains(place).then(|| chances.next()).flatten();
        dots.push((chance.map_or(2, |chance| usize::from(chance < 0.5)), region.unwrapped(place), excess));
    }
    dots.sort_by(|a, b| b.2.total_cmp(&a.2));
    let title = if dots.len() > MOST_DOTS {
        "The largest 6,000 epicentres, sized by magnitude"
    } else {
        "Epicentres, sized by magnitude"
    };
    dots.truncate(MOST_DOTS);
    let add = |map: Map, (kind, label): (usize, &str)| {
        map.dots(
            label,
            kind,
            dots.iter().filter(|dot| dot.0 == kind).map(|dot| (dot.1, 1.1 * 1.7f64.powf(dot.2.min(4.5)))),
        )
    };
    [(2, "outside the region"), (0, "background"), (1, "triggered")]
        .into_iter()
        .fold(Map::new(title, region.corners()), add)
        .svg()
}

fn background(data: &Dataset, model: &EtasSpace) -> String {
    let [width, height] = model.region().bounds().map(|[low, high]| high - low);
    let cells = Cells::new(model.region(), width.max(height) / ACROSS);
    let (span, name) = data.axis.period(pointproc_io::Cycle::Year).map_or((1.0, "time unit"), |year| (year, "year"));
    let density = |(cell, rate): (usize, f64)| {
        (cells.place(cell, [0.0; 2]), 1000.0 * span * rate / (model.area_of(&cells, cell) * model.km().powi(2)))
    };
    let values: Vec<_> = model.background_in(&cells).into_iter().enumerate().map(density).collect();
    Map::new("The background rate", model.region().corners())
        .cells(&format!("events per {name} and 1,000 km²"), cells.size, &values)
        .svg()
}

/// The epicentres, and the background rate if that is not uniform.
pub(crate) fn model_maps(data: &Dataset, model: &EtasSpace) -> Vec<String> {
    [epicentres(data, model)].into_iter().chain((!model.bumps().is_empty()).then(|| background(data, model))).collect()
}

pub(crate) fn busiest_cells(grid: &ForecastGrid) -> Table {
    let mut cells: Vec<_> = grid.middles.iter().zip(&grid.expected).collect();
    cells.sort_by(|a, b| b.1.total_cmp(a.1));
    let row = |&(middle, &count): &(&[f64; 2], &f64)| {
        [significant(middle[0], 7), significant(middle[1], 7), significant(count, 3)]
    };
    table(["longitude", "latitude", "expected"], cells.iter().take(5).map(row))
}

pub(crate) fn forecast_map(grid: &ForecastGrid) -> String {
    let values: Vec<_> =
        grid.expected.iter().enumerate().map(|(cell, &count)| (grid.cells.place(cell, [0.0; 2]), count)).collect();
    let label = format!("events in each cell of {}°", grid.cell);
    Map::new("Where events are expected", &grid.outline).cells(&label, grid.cell, &values).svg()
}

/// A line for each cell and bin of magnitude: the ranges of longitude, latitude, depth and magnitude, the expected count,
/// and a 1 that says that it is to be tested.
pub(crate) fn write_csep(grid: &ForecastGrid, out: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    let tidy = |value: f64| (value * 1e9).round() / 1e9 + 0.0;
    for (middle, expected) in grid.middles.iter().zip(&grid.expected) {
        let [[west, east], [south, north]] = middle.map(|at| [-0.5, 0.5].map(|side| tidy(at + side * grid.cell)));
        for &[least, most, share] in &grid.magnitudes {
            writeln!(
                out,
                "{west}\t{east}\t{south}\t{north}\t0\t1000\t{}\t{}\t{:.6e}\t1",
                tidy(least),
                tidy(most),
                expected * share
            )?;
        }
    }
    out.flush()
}
