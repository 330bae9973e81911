//! A puff of smoke, made of lobes that roll outwards over its top as in a vortex ring.

use std::f32::consts::TAU;

use glam::{IVec2, Vec2, Vec3, Vec4, vec2, vec3};

use crate::noise::{fractal, hash};
use crate::{mix, ramp};

const LOBES: i32 = 44;
const TOWARDS_LIGHT: Vec3 = vec3(-0.45, 0.75, 0.48);

struct Lobe {
    /// Z is towards the eye.
    center: Vec3,
    radius: f32,
    /// How far its surface has turned, in radians.
    turn: f32,
    seed: u32,
}

fn lobe(number: i32, time: f32) -> Lobe {
    let random = |draw| hash(IVec2::new(number, draw), 31);
    // It bursts out, and then slows down.
    let progress = 1.0 - (1.0 - time).powi(2);
    let swell = mix(0.66, 1.17, progress);

    // Steps of the golden angle spread the lobes evenly round the ring.
    let round_ring = Vec2::from_angle(number as f32 * 2.4);
    let roll = 1.3 * (time + progress);
    let round_tube = Vec2::from_angle(TAU * number as f32 / LOBES as f32 - roll);
    let reach = round_ring * (0.28 + mix(0.16, 0.34, random(0)) * round_tube.x);
    let height = mix(0.28, 0.56, random(1)) * round_tube.y;

    Lobe {
        center: vec3(reach.x, height, reach.y) * swell,
        radius: mix(0.17, 0.31, random(2)) * swell,
        turn: roll * round_ring.x.signum() * 0.8,
        seed: 40 + 4 * number as u32,
    }
}

/// The lobe's brightness and its alpha.
fn shade(lobe: &Lobe, at: Vec2, time: f32) -> (f32, f32) {
    let offset = (at - lobe.center.truncate()) / lobe.radius;
    if offset.length() > 1.6 {
        return (0.0, 0.0);
    }
    let lumps = |offset: Vec2| {
        let on_surface = Vec2::from_angle(lobe.turn).rotate(offset);
        fractal(on_surface * 0.22, 4, 3, lobe.seed)
    };
    let lump = lumps(offset);
    let distance = offset.length() + mix(0.25, 0.6, time) * lump;
    let cover = ramp(1.15, mix(0.7, 0.0, time), distance) * ramp(1.6, 1.2, offset.length());

    let normal = offset.extend((1.2 - offset.length_squared()).max(0.05).sqrt());
    let own_light = normal.normalize().dot(TOWARDS_LIGHT);
    let puff_light = at.extend(lobe.center.z).dot(TOWARDS_LIGHT);
    let relief = lumps(offset + vec2(-0.1, 0.15)) - lump;
    let contrast = mix(1.0, 0.6, time);
    let light = 0.72 + contrast * (0.2 * own_light + 0.3 * puff_light + 0.12 * relief);
    (light, cover * mix(0.9, 0.3, time))
}

pub fn billow(at: Vec2, time: f32) -> Vec4 {
    let mut lobes: Vec<_> = (0..LOBES).map(|number| lobe(number, time)).collect();
    lobes.sort_by(|a, b| a.center.z.total_cmp(&b.center.z));

    let curl = |seed| fractal(at * 0.25 - vec2(0.0, 0.12 * time), 5, 3, seed);
    let curled = at + mix(0.01, 0.11, time) * vec2(curl(33), curl(36));

    // Premultiplied, from the back to the front.
    let (mut light, mut alpha) = (0.0, 0.0);
    for lobe in &lobes {
        let (own_light, cover) = shade(lobe, curled, time);
        light = mix(light, own_light, cover);
        alpha = mix(alpha, 1.0, cover);
    }

    let holes = fractal(curled * 0.25 / (0.6 + 0.4 * time), 5, 3, 39);
    let left = ramp(-0.9, 0.7, holes + 1.9 - 2.3 * time) * ramp(1.2, 0.45, time);
    let grey = light / f32::max(alpha, 1e-6);
    Vec3::splat(grey).extend(alpha * left * ramp(0.96, 0.82, at.length()))
}
