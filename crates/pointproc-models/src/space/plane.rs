//! The flat map on which distances are measured.

use super::region::{Region, edges};
use crate::ModelError;

/// The km in a degree of longitude on the equator, and in one of latitude.
const KM: [f64; 2] = [111.320, 110.574];

/// The equatorial radius in km.
const RADIUS: f64 = 6378.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Distance {
    /// Degrees of latitude, with longitudes shrunk as at the region's centroid.
    Degrees,
    /// The sinusoidal map about Greenwich, as in the R package ETAS. Far from that meridian it is sheared.
    Km,
    /// Km on Lambert's equal-area map about the centroid, which are those of the sphere to 0.3% within 1,000 km of it.
    Sphere,
}

pub(super) const DISTANCES: [(&str, Distance); 3] =
    [("degrees", Distance::Degrees), ("km", Distance::Km), ("sphere", Distance::Sphere)];

#[derive(Debug, Clone, Copy)]
pub(super) struct Plane {
    pub(super) distance: Distance,
    centre: [f64; 2],
}

impl Plane {
    pub(super) fn new(name: &str, region: &Region) -> Result<Self, ModelError> {
        let unknown = || ModelError::Unknown {
            what: "distance".into(),
            name: name.into(),
            known: "degrees, km and sphere".into(),
        };
        let distance = DISTANCES.iter().find(|entry| entry.0 == name).ok_or_else(unknown)?.1;
        Ok(Self { distance, centre: region.centroid() })
    }

    /// The length of a degree of latitude.
    pub(super) fn degree(&self) -> f64 {
        if self.distance == Distance::Degrees { 1.0 } else { 6371.3f64.to_radians() }
    }

    /// The tangent of the angle by which the meridian at the centre leans.
    pub(super) fn shear(&self) -> f64 {
        let [longitude, latitude] = self.centre.map(f64::to_radians);
        if self.distance == Distance::Km { (longitude * latitude.sin()).abs() } else { 0.0 }
    }

    /// The point of a place whose longitude is unwrapped.
    pub(super) fn point(&self, [longitude, latitude]: [f64; 2]) -> [f64; 2] {
        let (sin_centre, cos_centre) = self.centre[1].to_radians().sin_cos();
        match self.distance {
            Distance::Degrees => [cos_centre * (longitude - self.centre[0]), latitude - self.centre[1]],
            Distance::Km => [KM[0] * latitude.to_radians().cos() * longitude, KM[1] * latitude],
            Distance::Sphere => {
                let (sin, cos) = latitude.to_radians().sin_cos();
                let (sin_east, cos_east) = (longitude - self.centre[0]).to_radians().sin_cos();
                let scale = RADIUS * (2.0 / (1.0 + sin_centre * sin + cos_centre * cos * cos_east).max(1e-12)).sqrt();
                [scale * cos * sin_east, scale * (cos_centre * sin - sin_centre * cos * cos_east)]
            }
        }
    }

    /// The place of a point, if it is on the globe.
    pub(super) fn place(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        let (sin_centre, cos_centre) = self.centre[1].to_radians().sin_cos();
        let place = match self.distance {
            Distance::Degrees => [self.centre[0] + x / cos_centre, self.centre[1] + y],
            Distance::Km => [x / (KM[0] * (y / KM[1]).to_radians().cos()), y / KM[1]],
            Distance::Sphere => {
                let length = x.hypot(y).max(1e-300);
                let (sin, cos) = (2.0 * (length / (2.0 * RADIUS)).asin()).sin_cos();
                let east = (x * sin).atan2(length * cos_centre * cos - y * sin_centre * sin);
                [
                    self.centre[0] + east.to_degrees(),
                    (cos * sin_centre + y * sin * cos_centre / length).asin().to_degrees(),
                ]
            }
        };
        ((place[0] - self.centre[0]).abs() <= 180.0 && place[1].abs() <= 90.0).then_some(place)
    }

    /// The region on the map. On the sphere its edges bend, and are followed in steps of a degree.
    pub(super) fn outline(&self, region: &Region) -> Vec<[f64; 2]> {
        let mut points = Vec::new();
        for [from, to] in edges(region.corners()) {
            let length = (to[0] - from[0]).hypot(to[1] - from[1]);
            let steps = if self.distance == Distance::Sphere { length.ceil().min(8.0) as usize } else { 1 };
            for share in (0..steps).map(|step| step as f64 / steps as f64) {
                points.push(self.point([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))));
            }
        }
        points
    }
}
