//! ETAS in space and time (Zhuang, Ogata and Vere-Jones 2002).

mod background;
mod cells;
mod decay;
mod likelihood;
mod mass;
mod model;
mod naming;
mod pairs;
mod plane;
pub(crate) mod process;
mod region;
mod scene;
mod scores;
mod sums;
mod tree;
mod triggering;

pub use background::{Bump, Bumps, bandwidths};
pub use cells::Cells;
pub use likelihood::{NUMBERS, SpaceLikelihood};
pub(crate) use naming::FAMILY;
pub use process::EtasSpace;
pub use region::Region;
pub use scores::SpaceScores;
pub use triggering::{Quake, Triggering};
