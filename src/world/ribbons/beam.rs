//! A beam: a straight line, made jagged by displacing its midpoints, with forks.

use std::f64::consts::TAU;

use glam::{DMat3, DQuat, DVec2, DVec3};

use super::RibbonPoint;
use crate::base::random;
use crate::base::time::SLACK;
use crate::document::Playhead;
use crate::scene::ribbon::{BEAM_SEGMENTS, Beam, BeamEnd};
use crate::world::{Stage, mean_scale};

/// What each halving multiplies the displacement by. Over a half gives lightning its fine teeth.
const ROUGHNESS: f64 = 0.6;

impl Stage<'_> {
    pub(super) fn beam_points(self, object: usize, beam: &Beam, time: f64) -> Vec<RibbonPoint> {
        if !self.reading(object, time).is_present {
            return Vec::new();
        }
        let playhead = self.playhead(object, time);
        let transform = self.transform(object, time);
        let scale = mean_scale(&transform);

        let from = transform.translation;
        let to = match &beam.end {
            BeamEnd::Point(point) => transform.transform_point3(point.at(playhead)),
            BeamEnd::Object(end) => self.transform(*end, time).translation,
        };
        let Some(along) = (to - from).try_normalize() else {
            return Vec::new();
        };

        let right = right_of(along, transform.matrix3);
        let sideways = |offset: DVec2| right * offset.x + along.cross(right) * offset.y;

        let seed = random::mix(playhead.own_seed, shape_number(beam.every, playhead));
        let jitter = beam.jitter.at(playhead) * scale;
        let mut points = Vec::new();
        for (share, stray) in jagged(seed, BEAM_SEGMENTS) {
            points.push(RibbonPoint::new(
                from.lerp(to, share) + sideways(stray * jitter),
                scale,
                share,
            ));
        }
        points[0].starts_strip = true;

        for branch in 1..=beam.branches {
            let seed = random::mix(!seed, branch as u64);
            let between =
                |draw, low: f64, high: f64| low + (high - low) * random::unit(!seed, draw);

            // It leaves part of the way along, leans out by 20 to 45 degrees, and ends short.
            let root = points[(between(0, 0.1, 0.75) * BEAM_SEGMENTS as f64) as usize];
            let lean = DVec2::from_angle(between(1, 0.0, TAU)) * between(2, 0.36, 1.0);
            let reach = between(3, 0.3, 0.6) * (1.0 - f64::from(root.life));
            let way = (along + sideways(lean)).normalize() * reach * from.distance(to);

            for (share, stray) in jagged(seed, BEAM_SEGMENTS / 2) {
                let position =
                    root.position + way * share + sideways(stray * jitter * reach.sqrt() * 0.7);
                let life = f64::from(root.life) + reach * share;
                points.push(RibbonPoint {
                    index: branch as u32,
                    starts_strip: share == 0.0,
                    ..RibbonPoint::new(position, scale * 0.55 * (1.0 - share), life)
                });
            }
        }
        points
    }
}

/// A unit vector across a beam that runs `along` in the world, and whose own space has `axes`.
///
/// No such vector is continuous over all directions. This one is carried by the shortest turn from
/// `POLE`, so it is continuous but for the one direction opposite to that.
fn right_of(along: DVec3, axes: DMat3) -> DVec3 {
    // Of unit length, and far from the axes and their planes, where most beams lie and swing.
    const POLE: DVec3 = DVec3::new(6.0 / 11.0, -6.0 / 11.0, 7.0 / 11.0);

    // A bolt that strikes straight down has its own X.
    let at_pole = DQuat::from_rotation_arc(DVec3::NEG_Y, POLE) * DVec3::X;
    let own_along = (axes.inverse() * along).normalize_or(POLE);
    let own_right = DQuat::from_rotation_arc(POLE, own_along) * at_pole;

    // An uneven scale leaves it at a slant to the beam.
    (axes * own_right)
        .reject_from_normalized(along)
        .normalize_or(along.any_orthonormal_vector())
}

/// Which of its shapes it has. In a loop, `every` is rounded to a whole number of them in a lap.
fn shape_number(every: Option<f64>, playhead: Playhead) -> u64 {
    let Some(every) = every else { return 0 };
    let time = playhead.time + SLACK;
    let number = match playhead.lap {
        Some(lap) => (time.rem_euclid(lap) / lap * (lap / every).round().max(1.0)).floor(),
        None => (time / every).floor(),
    };
    (number as i64).cast_unsigned()
}

/// Each point's share of the way, and how it strays: by 0 at both ends, and by 1 at the most.
/// `segments` is a power of two.
fn jagged(seed: u64, segments: usize) -> impl Iterator<Item = (f64, DVec2)> {
    let mut strays = vec![DVec2::ZERO; segments + 1];
    let mut half = segments / 2;
    let mut size = 1.0;
    while half > 0 {
        for middle in (half..segments).step_by(2 * half) {
            let draw = |axis| 2.0 * random::unit(seed, 2 * middle as u64 + axis) - 1.0;
            let straight = strays[middle - half].midpoint(strays[middle + half]);
            strays[middle] = straight + DVec2::new(draw(0), draw(1)) * size;
        }
        half /= 2;
        size *= ROUGHNESS;
    }

    let farthest = strays
        .iter()
        .map(|stray| stray.length())
        .fold(f64::MIN_POSITIVE, f64::max);
    let numbered = strays.into_iter().enumerate();
    numbered.map(move |(number, stray)| (number as f64 / segments as f64, stray / farthest))
}
