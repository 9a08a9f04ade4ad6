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
