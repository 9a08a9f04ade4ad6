//! A polygon on the globe.

use pointproc_special::internal::{extent, sorted};

use crate::ModelError;

/// Points this many degrees from an edge lie on it.
const ON_EDGE: f64 = 1e-9;

const MOST_CORNERS: usize = 5000;

/// A simple polygon of longitudes and latitudes. Each edge takes the shorter way round.
#[derive(Debug, Clone, PartialEq)]
pub struct Region {
    /// Anticlockwise. The longitudes run on past 180 without a jump.
    corners: Vec<[f64; 2]>,
    bounds: [[f64; 2]; 2],
}

/// The same meridian as `longitude`, within half a turn of `near`.
fn beside(longitude: f64, near: f64) -> f64 {
    longitude - 360.0 * ((longitude - near) / 360.0).round_ties_even()
}

pub(super) fn edges(corners: &[[f64; 2]]) -> impl Iterator<Item = [[f64; 2]; 2]> + '_ {
    (0..corners.len()).map(|index| [corners[index], corners[(index + 1) % corners.len()]])
}

/// Twice the signed area of a triangle.
fn turn(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The area of a polygon, which is positive if it runs anticlockwise.
pub(super) fn area(corners: &[[f64; 2]]) -> f64 {
    edges(corners).map(|[a, b]| turn(corners[0], a, b)).sum::<f64>() / 2.0
}

/// The distance from a point to an edge.
pub(super) fn distance([a, b]: [[f64; 2]; 2], point: [f64; 2]) -> f64 {
    let along = [b[0] - a[0], b[1] - a[1]];
    let offset = [point[0] - a[0], point[1] - a[1]];
    let share = ((offset[0] * along[0] + offset[1] * along[1]) / (along[0].powi(2) + along[1].powi(2))).clamp(0.0, 1.0);
    ((offset[0] - share * along[0]).powi(2) + (offset[1] - share * along[1]).powi(2)).sqrt()
}

fn meet(first: [[f64; 2]; 2], second: [[f64; 2]; 2]) -> bool {
    let straddles = |[a, b]: [[f64; 2]; 2], [c, d]: [[f64; 2]; 2]| turn(a, b, c) * turn(a, b, d) < 0.0;
    let touches = |edge, ends: [[f64; 2]; 2]| ends.iter().any(|&end| distance(edge, end) < ON_EDGE);
    (straddles(first, second) && straddles(second, first)) || touches(first, second) || touches(second, first)
}

fn fault<T>(fault: impl Into<String>) -> Result<T, ModelError> {
    Err(ModelError::Region { fault: fault.into() })
}

impl Region {
    /// The polygon through these corners, in either direction. Fails unless it is simple and has an area.
    pub fn new(given: &[[f64; 2]]) -> Result<Self, ModelError> {
        let mut corners: Vec<[f64; 2]> = Vec::new();
        for (&[longitude, latitude], number) in given.iter().zip(1..) {
            if !(longitude.abs() <= 540.0 && latitude.abs() <= 90.0) {
                return fault(format!(
                    "has {longitude}, {latitude} as its corner {number}, which is no place; give the longitude first, and \
                     then the latitude"
                ));
            }
            corners.push([corners.last().map_or(longitude, |last| beside(longitude, last[0])), latitude]);
        }
        corners.dedup();
        corners.truncate(corners.len() - usize::from(corners.len() > 1 && corners.first() == corners.last()));
        if !(3..=MOST_CORNERS).contains(&corners.len()) {
            return fault(format!("has {} distinct corner(s), but it needs from 3 to 5,000", corners.len()));
        }
        if (corners[0][0] - corners[corners.len() - 1][0]).abs() > 180.0 {
            return fault("winds round the globe; add corners, so that no edge spans more than 180° of longitude");
        }
        let all: Vec<_> = edges(&corners).collect();
        for second in 2..all.len() {
            let mut earlier = usize::from(second + 1 == all.len())..second - 1;
            if let Some(first) = earlier.find(|&first| meet(all[first], all[second])) {
                let [first, second] = [first + 1, second + 1];
                return fault(format!(
                    "crosses itself: the edges that start at its corners {first} and {second} meet; list the corners in \
                     order along the boundary"
                ));
            }
        }
        if area(&corners) < 0.0 {
            corners.reverse();
        }
        if !(area(&corners) > 1e-12) {
            return fault("has no area; give corners that do not lie on one line");
        }
        let bounds = [0, 1].map(|axis| extent(corners.iter().map(|corner| corner[axis])).into());
        Ok(Self { corners, bounds })
    }

    /// The narrowest box that holds the places, with a margin of 1% on each side, as in the R package ETAS.
    pub fn around(places: &[[f64; 2]]) -> Result<Self, ModelError> {
        let longitudes = sorted(places.iter().map(|place| beside(place[0], 0.0)).collect());
        let (south, north) = extent(places.iter().map(|place| place[1]));
        let Some((&first, &last)) = longitudes.first().zip(longitudes.last()) else {
            return Err(ModelError::NeedsPlaces);
        };
        let boxes = longitudes.windows(2).map(|pair| [pair[1], pair[0] + 360.0]);
        let [west, east] =
            boxes.fold([first, last], |best, own| if own[1] - own[0] < best[1] - best[0] { own } else { best });
        if !(east > west && north > south) {
            return fault("cannot be the events' bounding box, since they lie on one line; give --region");
        }
        let margins = [(0.01 * (east - west)).min(0.4 * (360.0 - (east - west))), 0.01 * (north - south)];
        let [west, east] = [west - margins[0], east + margins[0]];
        let [south, north] = [(south - margins[1]).max(-90.0), (north + margins[1]).min(90.0)];
        let meridians = if east - west < 180.0 { vec![west, east] } else { vec![west, west.midpoint(east), east] };
        let lower = meridians.iter().map(|&longitude| [longitude, south]);
        Self::new(&lower.chain(meridians.iter().rev().map(|&longitude| [longitude, north])).collect::<Vec<_>>())
    }

    /// Its corners, anticlockwise.
    pub fn corners(&self) -> &[[f64; 2]] {
        &self.corners
    }

    /// The range of its longitudes, and that of its latitudes.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        self.bounds
    }

    /// A place, with its longitude counted as those of the corners are.
    pub fn unwrapped(&self, [longitude, latitude]: [f64; 2]) -> [f64; 2] {
        [beside(longitude, self.bounds[0][0].midpoint(self.bounds[0][1])), latitude]
    }

    /// A place, with its longitude between −180 and 180.
    pub fn wrapped([longitude, latitude]: [f64; 2]) -> [f64; 2] {
        [beside(longitude, 0.0), latitude]
    }

    /// Whether a place lies in it, or on its boundary.
    pub fn contains(&self, place: [f64; 2]) -> bool {
        let point = self.unwrapped(place);
        let is_crossed = |&[a, b]: &[[f64; 2]; 2]| {
            (a[1] > point[1]) != (b[1] > point[1]) && (turn(a, b, point) > 0.0) == (b[1] > a[1])
        };
        edges(&self.corners).filter(is_crossed).count() % 2 == 1
            || edges(&self.corners).any(|edge| distance(edge, point) < ON_EDGE)
    }

    /// Fails unless some of the places lie in it.
    pub fn holds_any(&self, places: &[[f64; 2]]) -> Result<(), ModelError> {
        if places.iter().any(|&place| self.contains(place)) {
            return Ok(());
        }
        let [[west, east], [south, north]] = self.bounds;
        let advice = match places.iter().any(|place| self.contains([place[1], place[0]])) {
            true => "it would if longitude and latitude changed places, so one of the files has them swapped",
            false => "check its corners, and the window",
        };
        fault(format!(
            "spans the longitudes {west} to {east} and the latitudes {south} to {north}, and holds no events; {advice}"
        ))
    }

    pub(super) fn centroid(&self) -> [f64; 2] {
        let first = self.corners[0];
        let moment = |axis: usize| {
            edges(&self.corners).map(|[a, b]| turn(first, a, b) * (first[axis] + a[axis] + b[axis])).sum::<f64>()
        };
        [0, 1].map(|axis| moment(axis) / (6.0 * area(&self.corners)))
    }
}
