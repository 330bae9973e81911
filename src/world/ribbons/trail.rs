//! A trail is worked out from where its object was at earlier times, so it has no history.

use glam::DAffine3;

use super::{RibbonPoint, close_strip, sample_times};
use crate::base::time::SLACK;
use crate::scene::ribbon::Trail;
use crate::world::plays::Reach;
use crate::world::{Stage, mean_scale};

impl Stage<'_> {
    pub(super) fn trail_points(self, object: usize, trail: &Trail, time: f64) -> Vec<RibbonPoint> {
        let reach = Reach {
            prewarm: 0.0,
            horizon: trail.lifetime,
        };

        let mut points = Vec::new();
        let mut start = 0;
        for play in self.plays(object, reach, time) {
            let first = (play.now - trail.lifetime)
                .max(trail.start)
                .max(play.births.start);
            let last = play.now.min(trail.stop).min(play.births.end - SLACK);

            let mut piece = sample_times(first, last, trail.step())
                .map(|laid| {
                    let life = (play.now - laid) / trail.lifetime;
                    point_of(trail, &play.pose(laid).transform, life)
                })
                .peekable();
            let Some(tail) = piece.peek() else { continue };

            // Two strips that only touched would leave a crack on the outside of a bend.
            if carries_on(&points[start..], tail) {
                points.pop();
            } else {
                close_strip(&mut points, start);
                start = points.len();
            }
            points.extend(piece);
        }
        close_strip(&mut points, start);
        points
    }
}

fn point_of(trail: &Trail, transform: &DAffine3, life: f64) -> RibbonPoint {
    let Some(edge) = trail.edge else {
        return RibbonPoint::new(transform.translation, mean_scale(transform), life);
    };
    let [a, b] = edge.map(|end| transform.transform_point3(end));
    RibbonPoint {
        half_edge: Some(((b - a) / 2.0).as_vec3()),
        ..RibbonPoint::new(a.midpoint(b), 1.0, life)
    }
}

/// Whether `next`, the first point of a lap, lies where and when `strip` ends.
fn carries_on(strip: &[RibbonPoint], next: &RibbonPoint) -> bool {
    let gap = |a: &RibbonPoint, b: &RibbonPoint| {
        let turn = a.half_edge.unwrap_or_default() - b.half_edge.unwrap_or_default();
        a.position.distance(b.position) + f64::from(turn.length())
    };

    // The last segment may be a sliver, so the measure is the last two.
    match strip {
        [.., before, _, last] => {
            gap(last, next) <= gap(before, last) && last.life - next.life < 1e-3
        }
        _ => false,
    }
}
