#![doc = include_str!("../README.md")]

mod figure;
mod heatmap;
mod map;
mod render;
mod scale;
mod svg;

pub use figure::Figure;
pub use heatmap::heatmap;
pub use map::Map;
pub use render::panels;
pub use svg::grid;

/// Shared by the pointproc crates. Not part of the released interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::heatmap::heatmap_with_legend;
}
