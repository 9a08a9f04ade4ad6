//! Imperfect repair (Kijima 1989): a Weibull hazard at a virtual age, which each repair sets back.

mod ages;
mod model;
mod repair;

pub use ages::VirtualAges;
pub use repair::Repair;

use self::model::Kijima;
use crate::{Family, Kind};

pub(crate) const FIRST: Family = Family {
    name: Repair::LastGap.name(),
    kind: Kind::Repair,
    formula: "λ = the Weibull hazard at the virtual age v; a repair after a gap x sets v to v + q·x",
    parameters: "shape, scale, q",
    per_channel: false,
    build: |spec| Ok(Box::new(Kijima::from_spec(spec, Repair::LastGap)?)),
    likelihood: Some(|events| Box::new(|values: &[f64]| ages::derivatives(events, Repair::LastGap, values))),
    example: |n| ("shape=2,scale=1,q=0.05".into(), (20.0 * n).sqrt()),
};

pub(crate) const SECOND: Family = Family {
    name: Repair::WholeAge.name(),
    formula: "λ = the Weibull hazard at the virtual age v; a repair after a gap x sets v to q·(v + x)",
    build: |spec| Ok(Box::new(Kijima::from_spec(spec, Repair::WholeAge)?)),
    likelihood: Some(|events| Box::new(|values: &[f64]| ages::derivatives(events, Repair::WholeAge, values))),
    example: |n| ("shape=3,scale=1,q=0.5".into(), 0.55 * n),
    ..FIRST
};
