//! Results for people: self-contained HTML pages, SVG figures, and the tables that pages and terminals share.

mod figures;
mod html;
mod pages;
mod tables;

pub use figures::{curve_figure, fit_figure, forecast_figure, synchrony_figure};
pub use pages::{Source, analysis_page, forecast_page, synchrony_page};
#[doc(hidden)]
pub use tables::*;
