//! A trail is worked out from where its object was at earlier times, so it has no history.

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
        for play in self.plays(object, reach, time) {
            let first = (play.now - trail.lifetime)
                .max(trail.start)
                .max(play.births.start);
            let last = play.now.min(trail.stop).min(play.births.end - SLACK);

            let start = points.len();
            for laid in sample_times(first, last, trail.step()) {
                let transform = play.pose(laid).transform;
                let life = (play.now - laid) / trail.lifetime;
                points.push(match trail.edge {
                    None => RibbonPoint::new(transform.translation, mean_scale(&transform), life),
                    Some(edge) => {
                        let [a, b] = edge.map(|end| transform.transform_point3(end));
                        RibbonPoint {
                            half_edge: Some(((b - a) / 2.0).as_vec3()),
                            ..RibbonPoint::new(a.midpoint(b), 1.0, life)
                        }
                    }
                });
            }
            close_strip(&mut points, start);
        }
        points
    }
}
