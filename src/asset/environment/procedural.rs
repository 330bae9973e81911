//! The environments that need no file. All directions are unit vectors.

use glam::{Mat3, Vec2, Vec3};

/// The studio without its lamps, which is also its background: a sky's top, horizon and ground.
pub(crate) const STUDIO_WALLS: Mat3 = Mat3::from_cols(
    Vec3::new(0.16, 0.162, 0.17),
    Vec3::new(0.25, 0.253, 0.265),
    Vec3::new(0.15, 0.15, 0.156),
);

/// A rectangle of light with a soft rim.
struct Softbox {
    /// Towards its middle; of any length.
    direction: Vec3,
    /// The tangents of half its width and half its height.
    size: Vec2,
    light: Vec3,
}

/// A warm key from the front left, a cool fill from the right, a strip behind, and a lamp overhead.
const SOFTBOXES: [Softbox; 4] = [
    Softbox {
        direction: Vec3::new(-0.65, 0.55, 0.7),
        size: Vec2::new(0.36, 0.27),
        light: Vec3::new(8.0, 7.8, 7.4),
    },
    Softbox {
        direction: Vec3::new(1.0, 0.1, 0.45),
        size: Vec2::new(0.16, 0.42),
        light: Vec3::new(3.6, 3.8, 4.2),
    },
    Softbox {
        direction: Vec3::new(-0.7, 0.3, -0.8),
        size: Vec2::new(0.12, 0.45),
        light: Vec3::splat(6.0),
    },
    Softbox {
        direction: Vec3::new(0.25, 1.0, -0.25),
        size: Vec2::new(0.3, 0.3),
        light: Vec3::splat(2.2),
    },
];

/// How much of the top, the horizon and the ground is seen. `sky.frag` has the same formula.
pub(super) fn sky_shares(direction: Vec3) -> Vec3 {
    let top = 1.0 - (1.0 - direction.y.max(0.0)).powi(4);
    let ground = smoothstep(-direction.y / 0.25);
    Vec3::new(top, 1.0 - top - ground, ground)
}

pub(super) fn studio(direction: Vec3) -> Vec3 {
    let lamps = SOFTBOXES.iter().map(|softbox| softbox.seen(direction));
    STUDIO_WALLS * sky_shares(direction) + lamps.sum::<Vec3>()
}

impl Softbox {
    fn seen(&self, direction: Vec3) -> Vec3 {
        const RIM: f32 = 0.06;

        let ahead = self.direction.normalize();
        let right = ahead.cross(Vec3::Y).normalize();
        let depth = direction.dot(ahead);
        if depth <= 0.0 {
            return Vec3::ZERO;
        }

        let offset = Vec2::new(direction.dot(right), direction.dot(right.cross(ahead))) / depth;
        let inside = ((self.size - offset.abs()) / RIM + 0.5).map(smoothstep);
        self.light * inside.element_product()
    }
}

fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
