//! Blurs a cube map by the GGX lobe of each roughness, for the split sum of Karis (2013).
//!
//! Every texel of the source counts in every result, so a small sun gives a smooth highlight and no
//! speckles, as sampling would. That is affordable because texels far from the lobe's peak are
//! taken in ever larger patches, as in the method of Barnes and Hut.

use glam::{Vec2, Vec3};

use super::cube::{Cube, FACES, point_on};

/// A patch is taken whole if its width is under this share of its distance from the peak.
const COARSENESS: f32 = 0.4;

/// A square of texels.
#[derive(Clone, Copy, Default)]
struct Patch {
    /// Its light times its solid angle.
    power: Vec3,
    solid_angle: f32,
    /// The unit vector to where its light is centred.
    center: Vec3,
    /// The same for its area. Weighing that at `center` would darken what lies beside a bright edge.
    middle: Vec3,
}

/// From one patch a face to one a texel. Level n has a side of 2^n.
struct Pyramid(Vec<Vec<Patch>>);

/// `mirror`, and then cubes of half the side each. Level k of n has the roughness r for which
/// r (2 - r) = k / (n - 1), which gives the smooth ones more of the levels.
pub(super) fn by_roughness(mirror: Cube, levels: usize) -> Vec<Cube> {
    let pyramid = Pyramid::new(&mirror);
    let side = mirror.side;

    let mut cubes = vec![mirror];
    for level in 1..levels {
        let roughness = 1.0 - (1.0 - level as f32 / (levels - 1) as f32).sqrt();
        let alpha = roughness * roughness;
        cubes.push(Cube::from_fn(side >> level, 1, |peak| {
            pyramid.blurred(peak, alpha)
        }));
    }
    cubes
}

impl Pyramid {
    fn new(cube: &Cube) -> Self {
        let patch_of = |(texel, light): (usize, &Vec3)| {
            let point = point_on(cube.side, texel, Vec2::splat(0.5));
            let solid_angle = (2.0 / cube.side as f32).powi(2) / point.length().powi(3);
            Patch {
                power: *light * solid_angle,
                solid_angle,
                center: point.normalize(),
                middle: point.normalize(),
            }
        };
        let mut levels = vec![Vec::from_iter(cube.texels.iter().enumerate().map(patch_of))];

        let mut side = cube.side;
        while side > 1 {
            side /= 2;
            let finer = &levels[levels.len() - 1];
            let joined = |patch| Patch::join(quarters(side, patch).map(|quarter| finer[quarter]));
            levels.push((0..FACES * side * side).map(joined).collect());
        }
        levels.reverse();
        Self(levels)
    }

    /// The mean light under the lobe about `peak`. `alpha` is the roughness squared.
    fn blurred(&self, peak: Vec3, alpha: f32) -> Vec3 {
        let mut lobe = Lobe {
            peak,
            alpha2: alpha * alpha,
            light: Vec3::ZERO,
            weight: 0.0,
        };
        for face in 0..FACES {
            self.add_to(&mut lobe, 0, face);
        }
        lobe.light / lobe.weight
    }

    fn add_to(&self, lobe: &mut Lobe, level: usize, number: usize) {
        let patch = self.0[level][number];
        let side = 1 << level;
        let width = 2.0 / side as f32;
        let cosine = patch.middle.dot(lobe.peak);
        if cosine < -1.5 * width {
            return;
        }

        // The lobe changes little within twice alpha of its peak. It ends with a kink at a right
        // angle, so even there patches stay small.
        let distance_squared = (2.0 - 2.0 * cosine + 4.0 * lobe.alpha2).min(0.5);
        let is_small = width * width < COARSENESS * COARSENESS * distance_squared;
        if is_small || level + 1 == self.0.len() {
            lobe.add(patch);
        } else {
            for quarter in quarters(side, number) {
                self.add_to(lobe, level + 1, quarter);
            }
        }
    }
}

/// The four patches of the next level that make up one of a level with this side.
fn quarters(side: usize, patch: usize) -> [usize; 4] {
    let first = patch / side * 4 * side + patch % side * 2;
    [first, first + 1, first + 2 * side, first + 2 * side + 1]
}

impl Patch {
    fn join(parts: [Self; 4]) -> Self {
        // So that a black patch has a centre too.
        const LEAST_LIGHT: f32 = 1e-6;

        let mut whole = Self::default();
        for part in parts {
            whole.power += part.power;
            whole.solid_angle += part.solid_angle;
            whole.middle += part.middle * part.solid_angle;
            whole.center +=
                part.center * (part.power.element_sum() + LEAST_LIGHT * part.solid_angle);
        }
        whole.center = whole.center.as_dvec3().normalize().as_vec3();
        whole.middle = whole.middle.normalize();
        whole
    }
}

/// The sums for one direction, which stands for the normal, the view and the reflection alike.
struct Lobe {
    peak: Vec3,
    alpha2: f32,
    light: Vec3,
    weight: f32,
}

impl Lobe {
    fn add(&mut self, patch: Patch) {
        self.light += patch.power * self.weight_towards(patch.center);
        self.weight += patch.solid_angle * self.weight_towards(patch.middle);
    }

    /// n.l times D, without D's constant factor.
    fn weight_towards(&self, direction: Vec3) -> f32 {
        let cosine = direction.dot(self.peak);
        let n_dot_h_squared = ((1.0 + cosine) / 2.0).min(1.0);
        let denominator = n_dot_h_squared * self.alpha2 + (1.0 - n_dot_h_squared);
        cosine.max(0.0) / (denominator * denominator)
    }
}
