//! Where a model holds: its region, its map, and the shape of its background.

use std::sync::OnceLock;

use pointproc_core::internal::map_each;

use super::background::{Bump, Bumps};
use super::mass::Boundary;
use super::plane::Plane;
use super::region::{Region, area};

#[derive(Debug)]
pub(super) struct Scene {
    pub(super) region: Region,
    pub(super) plane: Plane,
    /// The region on the map.
    pub(super) outline: Vec<[f64; 2]>,
    /// Whether an event's aftershocks are counted over the whole plane.
    pub(super) is_unbounded: bool,
    /// The longitude, latitude, bandwidth and weight of each bump. A uniform background has none.
    pub(super) sources: Vec<[f64; 4]>,
    pub(super) bumps: Vec<Bump>,
    mass: OnceLock<f64>,
}

impl Scene {
    pub(super) fn new(region: Region, plane: Plane, is_unbounded: bool, sources: Vec<[f64; 4]>) -> Self {
        let bump = |&[longitude, latitude, bandwidth, weight]: &[f64; 4]| Bump {
            point: plane.point(region.unwrapped([longitude, latitude])),
            bandwidth,
            weight,
        };
        let bumps = sources.iter().map(bump).collect();
        Self { outline: plane.outline(&region), region, plane, is_unbounded, sources, bumps, mass: OnceLock::new() }
    }

    /// The background's shape u at each point.
    pub(super) fn shape(&self, points: &[[f64; 2]]) -> Vec<f64> {
        if self.bumps.is_empty() { vec![1.0; points.len()] } else { Bumps::new(&self.bumps).at(points) }
    }

    /// The integral of u over a polygon.
    pub(super) fn mass_in(&self, outline: &[[f64; 2]]) -> f64 {
        if self.bumps.is_empty() { area(outline) } else { masses(&self.bumps, outline).iter().sum() }
    }

    /// The same over the region.
    pub(super) fn mass(&self) -> f64 {
        // No lock is held during the work, since a thread that waits for others may be given a task that needs it.
        let known = self.mass.get().copied().unwrap_or_else(|| self.mass_in(&self.outline));
        *self.mass.get_or_init(|| known)
    }
}

/// The integral of each bump over a polygon.
pub(super) fn masses(bumps: &[Bump], outline: &[[f64; 2]]) -> Vec<f64> {
    let some = |bumps: &[Bump]| {
        let mut boundary = Boundary::default();
        bumps
            .iter()
            .map(|bump| bump.weight * boundary.normal_mass(outline, bump.point, bump.bandwidth))
            .collect::<Vec<_>>()
    };
    map_each(bumps.chunks(256).collect(), some).concat()
}
