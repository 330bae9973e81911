//! Where an object is in its parent's space, at any time.

use glam::{DAffine3, DMat3, DQuat, DVec3};

use crate::document::{Keyed, Playhead, Size3};

#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub position: Keyed<DVec3>,
    /// Degrees, as the file states them.
    pub rotation: Keyed<DVec3>,
    pub scale: Keyed<Size3>,
    /// Degrees a second, in the parent's axes.
    pub spin: DVec3,
    /// Is added to `position`.
    pub path: Option<Keyed<DVec3>>,
}

impl Placement {
    pub fn moves(&self) -> bool {
        let path = self.path.as_ref().and_then(Keyed::curve);
        self.spin != DVec3::ZERO
            || path.is_some_and(|path| path.keys.len() > 1)
            || self.position.varies()
            || self.rotation.varies()
            || self.scale.varies()
    }

    /// The times of the keys that move or scale it.
    pub fn key_times(&self) -> impl Iterator<Item = f64> {
        let path = self.path.as_ref().and_then(Keyed::curve);
        let curves = [path, self.position.curve(), self.scale.curve()];
        let keys = curves.into_iter().flatten().flat_map(|curve| &curve.keys);
        keys.map(|key| key.time)
    }

    /// The time of the last key of its position, rotation and scale.
    pub fn last_key(&self) -> Option<f64> {
        let curves = [
            self.position.curve(),
            self.rotation.curve(),
            self.scale.curve(),
        ];
        curves
            .into_iter()
            .flatten()
            .map(|curve| curve.end())
            .reduce(f64::max)
    }

    pub fn spin_at(&self, time: f64) -> DQuat {
        match self.spin.try_normalize() {
            Some(axis) => {
                DQuat::from_axis_angle(axis, (self.spin.length() * time % 360.0).to_radians())
            }
            None => DQuat::IDENTITY,
        }
    }

    /// Its rotation and then its spin. `dragged` stands in for the file's rotation.
    pub fn turn(&self, dragged: Option<DVec3>, playhead: Playhead) -> DQuat {
        let rotation = dragged.unwrap_or_else(|| self.rotation.at(playhead));
        self.spin_at(playhead.time) * quaternion(rotation)
    }

    /// Where its origin is in the parent's space.
    pub fn origin(&self, playhead: Playhead) -> DVec3 {
        let offset = self.path.as_ref().map(|path| path.at(playhead));
        self.position.at(playhead) + offset.unwrap_or_default()
    }

    /// From its space to the parent's.
    pub fn transform(&self, dragged: Option<DVec3>, playhead: Playhead) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(
            self.scale.at(playhead).0,
            self.turn(dragged, playhead),
            self.origin(playhead),
        )
    }
}

/// Ry * Rx * Rz, from degrees.
pub(crate) fn quaternion(degrees: DVec3) -> DQuat {
    if degrees == DVec3::ZERO {
        return DQuat::IDENTITY;
    }
    let radians = degrees.map(f64::to_radians);
    DQuat::from_rotation_y(radians.y)
        * DQuat::from_rotation_x(radians.x)
        * DQuat::from_rotation_z(radians.z)
}

/// The three angles of a rotation, rounded as they are saved. Of the two triples that give it, this
/// takes the one with more zeros, so that a turn about one axis has one angle.
pub(crate) fn angles(rotation: DQuat) -> DVec3 {
    let DMat3 {
        x_axis,
        y_axis,
        z_axis,
    } = DMat3::from_quat(rotation.normalize());
    let cos_pitch = z_axis.x.hypot(z_axis.z);
    let pitch = (-z_axis.y).atan2(cos_pitch);

    // At gimbal lock yaw and roll turn about one axis, and yaw takes it all.
    let radians = if cos_pitch < 1e-7 {
        DVec3::new(pitch, (-x_axis.z).atan2(x_axis.x), 0.0)
    } else {
        DVec3::new(pitch, z_axis.x.atan2(z_axis.z), x_axis.y.atan2(y_axis.y))
    };

    let first = radians.map(f64::to_degrees);
    let second = DVec3::new(180.0 - first.x, first.y + 180.0, first.z + 180.0).map(tidy);
    let first = first.map(tidy);

    let zeros = |angles: DVec3| angles.cmpeq(DVec3::ZERO).bitmask().count_ones();
    if zeros(second) > zeros(first) {
        second
    } else {
        first
    }
}

/// Brings an angle into (-180, 180], to a ten-thousandth of a degree.
fn tidy(degrees: f64) -> f64 {
    const STEPS_PER_DEGREE: f64 = 1e4;
    const HALF_TURN: f64 = 180.0 * STEPS_PER_DEGREE;

    let steps = (degrees * STEPS_PER_DEGREE).round();
    let wrapped = HALF_TURN - (HALF_TURN - steps).rem_euclid(2.0 * HALF_TURN);
    // Adding zero turns -0 into 0.
    wrapped / STEPS_PER_DEGREE + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rotation_survives_the_trip_through_angles() {
        let steps = [
            -180.0, -135.0, -90.0, -89.999_99, -33.3, 0.0, 20.0, 89.9999, 90.0, 90.001, 170.0,
        ];
        for x in steps {
            for y in steps {
                for z in steps {
                    let rotation = quaternion(DVec3::new(x, y, z));
                    assert!(
                        quaternion(angles(rotation)).angle_between(rotation) < 1e-5,
                        "{x} {y} {z}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_turn_about_one_axis_has_one_angle() {
        for axis in DVec3::AXES {
            for degrees in [45.0, 90.0, 135.0, 180.0, -170.0] {
                assert_eq!(
                    angles(DQuat::from_axis_angle(axis, f64::to_radians(degrees))),
                    axis * degrees
                );
            }
        }
    }
}
