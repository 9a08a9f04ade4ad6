//! Damaj (2015): grouped durations, the Mino law, and its estimators and tests.

mod box_search;
mod estimators;
mod figures;
mod grouped;
mod law;

use pointproc::distributions::{GapLaw, Mino};

use self::grouped::Algorithm::{Em, Newton};
use self::law::Moment;
use super::Paper;
use super::item::Item;

pub(super) const PAPER: Paper = Paper {
    name: "damaj",
    title: "Damaj 2015",
    why: "Nearly all that differ are in Tables 9 to 11. Tables 9 and 10 are far nearer the truth than our \
          fits to 100 gaps, and a search in a box around the truth does not give their spreads either. Table 11 leaves \
          the domain, and its spreads are erratic.",
    items: &[
        Item::cheap("table-1", |effort| grouped::table(1, Newton, effort)),
        Item::cheap("table-2", |effort| grouped::table(2, Newton, effort)),
        Item::cheap("table-3", |effort| grouped::table(3, Em, effort)),
        Item::cheap("table-4", |effort| grouped::table(4, Em, effort)),
        Item::cheap("table-5", |effort| grouped::table(5, Em, effort)),
        Item::cheap("table-6", |_| grouped::iterates()),
        Item::cheap("table-7", |effort| law::moments_table(7, Moment::Mean, effort)),
        Item::cheap("table-8", |effort| law::moments_table(8, Moment::Variance, effort)),
        Item::costly("table-9", |effort| estimators::random_search(9, effort)),
        Item::costly("table-10", |effort| estimators::random_search(10, effort)),
        Item::costly("spreads-under-the-bound", estimators::under_the_bound),
        Item::costly("box-search", box_search::table),
        Item::costly("table-11", estimators::newton),
        Item::cheap("figure-II.1", |_| figures::power_law()),
        Item::cheap("figure-III.1", |_| law::path(1.0)),
        Item::cheap("figure-III.2", |_| law::path(-0.5)),
        Item::cheap("figure-III.3", |_| law::curves("density", Mino::pdf, |printed| printed.density)),
        Item::cheap("figure-III.4", |_| law::curves("probability", Mino::cdf, |printed| printed.probability)),
        Item::cheap("figure-III.5", |_| law::curves("hazard", Mino::hazard, |printed| printed.hazard)),
        Item::cheap("figure-III.6", |_| figures::star()),
        Item::cheap("figure-IV.1", figures::statistic),
    ],
};

/// The μ of all tables and figures of Chapter III but Table 11.
const MU: f64 = 100.0;
