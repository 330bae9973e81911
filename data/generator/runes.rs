//! Sixteen invented glyphs.

use glam::{Vec2, Vec3, Vec4, vec2};

use crate::ramp;
use Stroke::{Arc, Dot, Line};

/// A glyph spans -3 to 3, with y up, and its frame this far from the middle.
const FRAME_REACH: f32 = 4.6;
const HALF_WIDTH: f32 = 0.21;

enum Stroke {
    /// Through these points.
    Line(&'static [(i8, i8)]),
    /// A centre, a radius, and the degrees from and to which it runs counter-clockwise.
    Arc((i8, i8), f32, f32, f32),
    Dot(i8, i8),
}

#[rustfmt::skip]
const GLYPHS: [&[Stroke]; 16] = [
    &[Line(&[(0, -3), (0, 1)]), Arc((0, 3), 2.0, 180.0, 360.0), Dot(0, 3), Line(&[(-1, -1), (1, -2)])],
    &[Line(&[(2, 3), (-2, 1), (2, -1), (-2, -3)]), Dot(2, 1), Dot(-2, -1)],
    &[Arc((0, 0), 2.0, 40.0, 320.0), Line(&[(0, 3), (0, -3), (2, -3)]), Dot(2, 0)],
    &[Line(&[(0, -1), (-2, 3), (2, 3), (0, -1), (0, -3)]), Line(&[(-2, -1), (-2, -2), (2, -2)])],
    &[Line(&[(-2, -3), (-2, 1)]), Arc((0, 1), 2.0, 0.0, 180.0), Line(&[(2, 1), (2, 0)]), Line(&[(-3, -1), (0, -1), (0, -3), (2, -2)]), Dot(0, 1)],
    &[Line(&[(0, 2), (2, 0), (0, -2), (-2, 0), (0, 2), (1, 3)]), Line(&[(0, -2), (-1, -3)]), Dot(0, 0)],
    &[Arc((0, 2), 1.0, 0.0, 360.0), Line(&[(0, 1), (0, -1)]), Line(&[(-2, 0), (-2, -3), (0, -1), (2, -3)])],
    &[Line(&[(-2, 2), (-1, 3), (-1, -3), (2, -1)]), Line(&[(-1, 0), (2, 2)]), Dot(1, 0)],
    &[Arc((0, 0), 1.0, 180.0, 360.0), Arc((-1, 0), 2.0, 0.0, 90.0), Arc((1, 0), 2.0, 90.0, 180.0), Line(&[(0, -1), (0, -3)]), Dot(-2, -2), Dot(2, -2)],
    &[Line(&[(-2, 3), (2, 3), (2, 1), (-1, -1)]), Arc((-1, -2), 1.0, 0.0, 360.0), Line(&[(-1, 2), (2, -3)])],
    &[Arc((-3, 1), 2.0, 270.0, 360.0), Arc((3, -1), 2.0, 90.0, 180.0), Line(&[(-1, 3), (-1, 1), (1, -1), (1, -3)]), Dot(1, 2), Dot(-1, -2)],
    &[Line(&[(-2, -1), (0, 3), (0, -3), (-2, -2)]), Arc((0, 1), 2.0, 270.0, 360.0), Dot(2, 3)],
    &[Line(&[(2, 3), (-2, 3), (-2, -1), (1, -1), (1, 1), (0, 1)]), Line(&[(0, -1), (0, -3), (2, -2)])],
    &[Arc((0, -1), 2.0, 90.0, 360.0), Arc((1, -1), 1.0, 0.0, 180.0), Line(&[(0, 1), (2, 3)]), Line(&[(-1, 3), (0, 2)])],
    &[Line(&[(-1, 3), (-1, -2), (-2, -3)]), Line(&[(2, 3), (1, 2), (1, -3)]), Line(&[(-2, 1), (2, -1)]), Dot(0, 2)],
    &[Line(&[(-2, 3), (0, 1), (2, 3)]), Line(&[(0, 1), (0, 0)]), Arc((0, -2), 2.0, 0.0, 180.0), Arc((0, -2), 0.8, 0.0, 360.0)],
];

fn point((x, y): (i8, i8)) -> Vec2 {
    vec2(x.into(), y.into())
}

impl Stroke {
    /// From its middle line.
    fn distance(&self, at: Vec2) -> f32 {
        match *self {
            Line(points) => {
                let to_segment = |ends: &[(i8, i8)]| {
                    let (from, to) = (point(ends[0]), point(ends[1]));
                    let along = (at - from).dot(to - from) / from.distance_squared(to);
                    at.distance(from.lerp(to, along.clamp(0.0, 1.0)))
                };
                points.windows(2).map(to_segment).fold(f32::MAX, f32::min)
            }
            Arc(center, radius, from, to) => {
                let offset = at - point(center);
                if (from..=to).contains(&offset.to_angle().to_degrees().rem_euclid(360.0)) {
                    return (offset.length() - radius).abs();
                }
                let end = |degrees: f32| Vec2::from_angle(degrees.to_radians()) * radius;
                offset.distance(end(from)).min(offset.distance(end(to)))
            }
            Dot(x, y) => at.distance(point((x, y))) - 0.16,
        }
    }
}

/// `time` picks the glyph, as it does a frame of a flipbook.
pub fn rune(at: Vec2, time: f32) -> Vec4 {
    let glyph = GLYPHS[(time * GLYPHS.len() as f32) as usize];
    let distances = glyph.iter().map(|stroke| stroke.distance(at * FRAME_REACH));
    let outside = distances.fold(f32::MAX, f32::min) - HALF_WIDTH;

    let ink = ramp(0.05, -0.05, outside);
    let glow = 0.11 * (1.0 - outside / 1.1).clamp(0.0, 1.0).powi(3);
    Vec3::ONE.extend(ink + (1.0 - ink) * glow)
}
