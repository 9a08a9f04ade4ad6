//! The events that a model expects in parts of its region.

use std::f64::consts::PI;

use pointproc_core::internal::map_each;
use pointproc_special::internal::{exp, extent, ln};
use pointproc_special::vectorized;

use super::mass::{Boundary, clipped};
use super::process::EtasSpace;
use super::region::{Region, area, distance, edges};
use super::triggering::Quake;

/// A kernel is integrated over the cells within so many of its own. Over the others its value at their middles serves.
const NEAR: i64 = 3;

/// The squares of longitude and latitude whose middles lie in a region. Their edges are multiples of their size.
#[derive(Debug, Clone, PartialEq)]
pub struct Cells {
    /// Their size in degrees.
    pub size: f64,
    /// The south-west corner of each, in sizes: by column, and then by row. Longitudes run on past 180.
    pub corners: Vec<[i64; 2]>,
}

impl Cells {
    /// Those of that size.
    pub fn new(region: &Region, size: f64) -> Self {
        let [columns, rows] =
            region.bounds().map(|[low, high]| (low / size).floor() as i64..=(high / size).floor() as i64);
        let all = columns.flat_map(|column| rows.clone().map(move |row| [column, row]));
        Self {
            size,
            corners: all.filter(|corner| region.contains(corner.map(|edge| (edge as f64 + 0.5) * size))).collect(),
        }
    }

    /// The place that lies so far across a cell.
    pub fn place(&self, cell: usize, shares: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (self.corners[cell][axis] as f64 + shares[axis]) * self.size)
    }
}

/// Writes a kernel's density at each point.
#[inline(always)]
fn densities<const F: bool>(out: &mut [f64], points: &[Vec<f64>; 2], centre: [f64; 2], [s, q]: [f64; 2]) {
    for ((out, x), y) in out.iter_mut().zip(&points[0]).zip(&points[1]) {
        let square = (x - centre[0]).powi(2) + (y - centre[1]).powi(2);
        *out = (q - 1.0) / (PI * s) * exp::<F>(-q * ln::<F>(1.0 + square / s));
    }
}

impl EtasSpace {
    fn outline_of(&self, cells: &Cells, cell: usize) -> [[f64; 2]; 4] {
        [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|shares| self.scene.plane.point(cells.place(cell, shares)))
    }

    /// The area of a cell on the model's map.
    pub fn area_of(&self, cells: &Cells, cell: usize) -> f64 {
        area(&self.outline_of(cells, cell))
    }

    /// The background's events in each cell, for each unit of time.
    pub fn background_in(&self, cells: &Cells) -> Vec<f64> {
        // No bandwidth is under 0.05°.
        let across = (cells.size / 0.04).ceil().clamp(1.0, 8.0) as usize;
        let within = across * across;
        let shares =
            |index: usize| [index / across % across, index % across].map(|step| (step as f64 + 0.5) / across as f64);
        let point = |index: usize| self.scene.plane.point(cells.place(index / within, shares(index)));
        let shape = self.scene.shape(&(0..cells.corners.len() * within).map(point).collect::<Vec<_>>());
        let rate = |(cell, values): (usize, &[f64])| {
            self.mu * self.area_of(cells, cell) * values.iter().sum::<f64>() / within as f64
        };
        shape.chunks(within).enumerate().map(rate).collect()
    }

    /// The direct aftershocks in each cell, of parents that have so many each.
    pub fn aftershocks_in(&self, cells: &Cells, parents: &[(Quake, f64)]) -> Vec<f64> {
        let count = cells.corners.len();
        let outlines: Vec<_> = (0..count).map(|cell| self.outline_of(cells, cell)).collect();
        let areas: Vec<f64> = outlines.iter().map(|outline| area(outline)).collect();
        let middles = [0, 1]
            .map(|axis| (0..count).map(|cell| self.scene.plane.point(cells.place(cell, [0.5; 2]))[axis]).collect());
        let some = |parents: &[(Quake, f64)]| {
            let (mut sums, mut own, mut boundary) = (vec![0.0; count], vec![0.0; count], Boundary::default());
            for (quake, weight) in parents {
                let kernel = [self.law.spread(quake.excess), self.law.q];
                vectorized!(densities(&mut own, &middles, quake.point, kernel));
                if let Some([column, row]) =
                    self.scene.plane.place(quake.point).map(|place| place.map(|at| (at / cells.size).floor() as i64))
                {
                    for column in column - NEAR..=column + NEAR {
                        let [first, last] = [row - NEAR, row + NEAR + 1]
                            .map(|row| cells.corners.partition_point(|corner| *corner < [column, row]));
                        for cell in first..last {
                            own[cell] = boundary.power_mass(&outlines[cell], quake.point, kernel[0], kernel)[0]
                                .max(0.0)
                                / areas[cell];
                        }
                    }
                }
                pointproc_special::internal::add_scaled(&mut sums, *weight, &own);
            }
            sums
        };
        let parts = map_each(parents.chunks(parents.len().div_ceil(32).max(1)).collect(), some);
        (0..count).map(|cell| areas[cell] * parts.iter().map(|part| part[cell]).sum::<f64>()).collect()
    }

    /// The region, cut into `across` by `across` parts: the events that came in each, and those that were expected.
    pub fn counts_by_part(&self, quakes: &[Quake], length: f64, across: usize) -> Vec<[f64; 2]> {
        let ranges = [0, 1].map(|axis| extent(self.outline().iter().map(|point| point[axis])));
        let edge =
            |axis: usize, step: usize| ranges[axis].0 + (ranges[axis].1 - ranges[axis].0) * step as f64 / across as f64;
        let step_of =
            |quake: &Quake, axis: usize| (1..across).filter(|&step| quake.point[axis] >= edge(axis, step)).count();
        let weights: Vec<f64> = quakes.iter().map(|quake| self.aftershocks(quake, 0.0, length)).collect();
        let part = |steps: [usize; 2]| {
            let outline =
                clipped(self.outline(), [0, 1].map(|axis| [edge(axis, steps[axis]), edge(axis, steps[axis] + 1)]));
            let came =
                quakes.iter().filter(|quake| quake.is_scored() && [step_of(quake, 0), step_of(quake, 1)] == steps);
            let mut boundary = Boundary::default();
            let mut share = |quake: &Quake| {
                let spread = self.law.spread(quake.excess);
                boundary.power_mass(&outline, quake.point, spread, [spread, self.law.q])[0]
            };
            let triggered: f64 = quakes.iter().zip(&weights).map(|(quake, weight)| weight * share(quake)).sum();
            [came.count() as f64, self.mu * self.scene.mass_in(&outline) * length + triggered]
        };
        map_each((0..across * across).map(|index| [index / across, index % across]).collect(), part)
    }

    /// The distance from a point to the region's boundary.
    pub fn clearance(&self, point: [f64; 2]) -> f64 {
        edges(self.outline()).map(|edge| distance(edge, point)).fold(f64::INFINITY, f64::min)
    }
}
