//! Ribbons as points in the world. A view then gives them their sides.

mod beam;
mod trail;

use glam::{DVec3, Vec3, Vec4};

use super::Stage;
use super::stage::is_flat;
use crate::scene::object::Body;
use crate::scene::ribbon::RibbonLook;

/// Any number of strips with one look.
pub(crate) struct Ribbon<'a> {
    pub look: &'a RibbonLook,
    /// Strip after strip, each from its head.
    pub points: Vec<RibbonPoint>,
    /// Whether its strips zigzag about straight lines, as a beam's do.
    pub is_jagged: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RibbonPoint {
    pub position: DVec3,
    /// From there to its side at v = 1. None if it faces the camera.
    pub half_edge: Option<Vec3>,
    /// These two multiply the look's. The colour is linear, with straight alpha.
    pub width: f32,
    pub color: Vec4,
    /// From 0 at the head to 1 at the tail.
    pub life: f32,
    /// Of its particle or its branch.
    pub index: u32,
    pub starts_strip: bool,
}

impl RibbonPoint {
    /// White, and facing the camera.
    pub(super) fn new(position: DVec3, width: f64, life: f64) -> Self {
        Self {
            position,
            half_edge: None,
            width: width as f32,
            color: Vec4::ONE,
            life: life.clamp(0.0, 1.0) as f32,
            index: 0,
            starts_strip: false,
        }
    }
}

/// Makes a strip of the points from `first` on, which run from its tail to its head.
pub(super) fn close_strip(points: &mut Vec<RibbonPoint>, first: usize) {
    points[first..].reverse();
    match &mut points[first..] {
        [head, _, ..] => head.starts_strip = true,
        _ => points.truncate(first),
    }
}

impl Ribbon<'_> {
    /// The points that hold its middle line or its edges between them.
    pub fn outline(&self) -> impl Iterator<Item = DVec3> {
        self.points.iter().flat_map(|point| {
            let half_edge = point.half_edge.unwrap_or_default().as_dvec3();
            [point.position - half_edge, point.position + half_edge]
        })
    }
}

impl<'a> Stage<'a> {
    /// None if the object is no trail or beam, or has nothing to show.
    pub fn ribbon(self, object: usize, time: f64) -> Option<Ribbon<'a>> {
        let body = &self.scene.objects[object].body;
        let (look, points) = match body {
            Body::Trail(trail) => (&trail.ribbon, self.trail_points(object, trail, time)),
            Body::Beam(beam) => (&beam.ribbon, self.beam_points(object, beam, time)),
            _ => return None,
        };
        let shows = !points.is_empty() && !is_flat(&self.transform(object, time));
        shows.then_some(Ribbon {
            look,
            points,
            is_jagged: matches!(body, Body::Beam(_)),
        })
    }
}

/// From `first` to `last`, with each whole number of `step`s between them.
pub(super) fn sample_times(first: f64, last: f64, step: f64) -> impl Iterator<Item = f64> {
    // A point that all but falls on an end would give a segment with no direction.
    const CLEARANCE: f64 = 0.01;

    let steps = (first / step + CLEARANCE).ceil() as i64..=(last / step - CLEARANCE).floor() as i64;
    let between = steps.map(move |number| number as f64 * step);
    [first]
        .into_iter()
        .chain(between)
        .chain([last])
        .filter(move |_| last > first)
}
