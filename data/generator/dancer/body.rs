//! What she looks like at rest.

use glam::{Vec3, vec3};

use super::loft::{Loft, Ring, Surface};
use super::skeleton::Bone::{self, *};
use super::skeleton::Side;

// Colours are linear light.
const WINE: Vec3 = vec3(0.16, 0.012, 0.035);
const RED: Vec3 = vec3(0.5, 0.025, 0.03);
const FLAME: Vec3 = vec3(0.75, 0.13, 0.02);
const GOLD: Vec3 = vec3(0.95, 0.48, 0.1);
const IVORY: Vec3 = vec3(0.8, 0.68, 0.5);
const SKIN: Vec3 = vec3(0.5, 0.24, 0.12);
const BLACK: Vec3 = Vec3::ZERO;

// The axes of rings that advance each way.
const DOWN: [Vec3; 2] = [Vec3::Z, Vec3::NEG_X];
const OUT: [Vec3; 2] = [Vec3::Y, Vec3::Z];
const BACK: [Vec3; 2] = [Vec3::Y, Vec3::X];
const FORWARD: [Vec3; 2] = [Vec3::Y, Vec3::NEG_X];

/// The radii of a closed end. At 0, its triangles would have no normal.
const TIP: [f32; 2] = [0.002; 2];

/// One mesh of the file.
pub struct Part {
    pub name: &'static str,
    pub surface: Surface,
    pub glows: bool,
    /// Its morph target, which moves a point from rest to where a spin throws it.
    pub flare: Option<fn(Vec3) -> Vec3>,
}

#[rustfmt::skip]
pub fn parts() -> [Part; 3] {
    let pairs = Side::BOTH.into_iter().flat_map(|side| {
        [sleeve, hand, thumb, leg, shoe].map(|piece| piece(side).on(side))
    });
    let body = Surface::join([hood(), mantle(), bodice()].into_iter().chain(pairs));
    let eyes = Surface::join(Side::BOTH.map(|side| eye().on(side)));
    [
        Part { name: "Body", surface: body, glows: false, flare: None },
        Part { name: "Robe", surface: robe(), glows: false, flare: Some(flare) },
        Part { name: "Eyes", surface: eyes, glows: true, flare: None },
    ]
}

fn ring(centre: [f32; 3], radii: [f32; 2], fold_depth: f32, color: Vec3, bone: Bone) -> Ring {
    Ring {
        centre: centre.into(),
        radii: radii.into(),
        fold_depth,
        color,
        bone,
    }
}

fn plain(axes: [Vec3; 2], columns: u16, rings: &[Ring]) -> Surface {
    Loft {
        axes,
        columns,
        folds: 0,
        scallop: 0.0,
        rings,
    }
    .surface()
}

/// It starts in the dark where a face would be, and turns over the rim. Three folds give it a peak.
#[rustfmt::skip]
fn hood() -> Surface {
    Loft { axes: BACK, columns: 18, folds: 3, scallop: -0.6, rings: &[
        ring([0.0, 1.57, 0.1], TIP, 0.0, BLACK, Head),
        ring([0.0, 1.57, 0.1], [0.118, 0.11], 0.07, BLACK, Head),
        ring([0.0, 1.57, 0.15], [0.12, 0.112], 0.09, BLACK, Head),
        ring([0.0, 1.57, 0.16], [0.126, 0.118], 0.09, GOLD, Head),
        ring([0.0, 1.572, 0.15], [0.146, 0.138], 0.09, GOLD, Head),
        ring([0.0, 1.573, 0.143], [0.148, 0.14], 0.09, RED, Head),
        ring([0.0, 1.585, 0.02], [0.17, 0.162], 0.05, RED, Head),
        ring([0.0, 1.62, -0.11], [0.135, 0.125], 0.03, RED, Head),
        ring([0.0, 1.68, -0.24], [0.062, 0.058], 0.0, RED, Hood),
        ring([0.0, 1.68, -0.4], [0.032, 0.03], 0.0, FLAME, HoodTip),
        ring([0.0, 1.66, -0.62], TIP, 0.0, GOLD, HoodTip),
    ]}.surface()
}

#[rustfmt::skip]
fn eye() -> Surface {
    plain(DOWN, 8, &[
        ring([0.054, 1.602, 0.11], TIP, 0.0, BLACK, Head),
        ring([0.052, 1.592, 0.11], [0.01, 0.015], 0.0, BLACK, Head),
        ring([0.047, 1.572, 0.11], [0.012, 0.019], 0.0, BLACK, Head),
        ring([0.043, 1.555, 0.11], [0.01, 0.014], 0.0, BLACK, Head),
        ring([0.041, 1.548, 0.11], TIP, 0.0, BLACK, Head),
    ])
}

/// A short cape with four points, which hides where the sleeves meet the body.
#[rustfmt::skip]
fn mantle() -> Surface {
    Loft { axes: DOWN, columns: 24, folds: 2, scallop: 6.0, rings: &[
        ring([0.0, 1.47, 0.0], [0.06, 0.07], 0.0, WINE, Head),
        ring([0.0, 1.41, 0.0], [0.09, 0.13], 0.02, RED, Chest),
        ring([0.0, 1.33, 0.0], [0.122, 0.215], 0.07, RED, Chest),
        ring([0.0, 1.325, 0.0], [0.124, 0.22], 0.07, GOLD, Chest),
        ring([0.0, 1.3, 0.0], [0.126, 0.24], 0.09, GOLD, Chest),
    ]}.surface()
}

#[rustfmt::skip]
fn bodice() -> Surface {
    plain(DOWN, 14, &[
        ring([0.0, 1.38, 0.0], [0.07, 0.12], 0.0, WINE, Chest),
        ring([0.0, 1.26, 0.005], [0.1, 0.135], 0.0, WINE, Chest),
        ring([0.0, 1.1, 0.0], [0.074, 0.09], 0.0, WINE, Spine),
        // The sash.
        ring([0.0, 1.095, 0.0], [0.084, 0.1], 0.0, GOLD, Spine),
        ring([0.0, 1.01, 0.0], [0.098, 0.116], 0.0, GOLD, Hips),
        ring([0.0, 1.0, 0.0], [0.08, 0.1], 0.0, GOLD, Hips),
    ])
}

#[rustfmt::skip]
fn robe() -> Surface {
    Loft { axes: DOWN, columns: 36, folds: 9, scallop: 1.1, rings: &[
        ring([0.0, 1.02, 0.0], [0.085, 0.102], 0.0, WINE, Hips),
        ring([0.0, 0.88, 0.0], [0.165, 0.185], 0.04, RED, Skirt),
        ring([0.0, 0.66, 0.0], [0.255, 0.265], 0.07, RED, Skirt),
        ring([0.0, 0.38, 0.0], [0.335, 0.345], 0.1, FLAME, Hem),
        ring([0.0, 0.375, 0.0], [0.337, 0.347], 0.1, GOLD, Hem),
        ring([0.0, 0.33, 0.0], [0.355, 0.365], 0.11, GOLD, Hem),
    ]}.surface()
}

/// Swings the cloth out and up about the waist.
fn flare(point: Vec3) -> Vec3 {
    let drop = (1.0 - point.y).max(0.0);
    let outward = point.with_y(0.0).normalize();
    point + outward * 0.45 * drop + Vec3::Y * 0.55 * drop * drop
}

/// It widens to a bell, and turns in again to the wrist.
#[rustfmt::skip]
fn sleeve(side: Side) -> Surface {
    plain(OUT, 12, &[
        ring([0.08, 1.32, 0.0], [0.045, 0.055], 0.0, IVORY, Chest),
        ring([0.19, 1.325, 0.0], [0.046, 0.05], 0.0, IVORY, Arm(side)),
        ring([0.35, 1.33, 0.0], [0.042, 0.042], 0.0, IVORY, Arm(side)),
        ring([0.49, 1.325, 0.0], [0.054, 0.05], 0.0, IVORY, Forearm(side)),
        ring([0.62, 1.3, 0.0], [0.096, 0.074], 0.0, IVORY, Forearm(side)),
        ring([0.625, 1.298, 0.0], [0.1, 0.077], 0.0, RED, Forearm(side)),
        ring([0.66, 1.288, 0.0], [0.116, 0.085], 0.0, RED, Forearm(side)),
        ring([0.62, 1.33, 0.0], [0.02, 0.02], 0.0, WINE, Forearm(side)),
    ])
}

#[rustfmt::skip]
fn hand(side: Side) -> Surface {
    plain(OUT, 8, &[
        ring([0.61, 1.33, 0.0], [0.024, 0.026], 0.0, SKIN, Forearm(side)),
        ring([0.71, 1.33, 0.0], [0.023, 0.026], 0.0, SKIN, Hand(side)),
        ring([0.76, 1.33, 0.0], [0.03, 0.045], 0.0, SKIN, Hand(side)),
        ring([0.815, 1.33, 0.0], [0.021, 0.036], 0.0, SKIN, Hand(side)),
        ring([0.85, 1.338, 0.0], TIP, 0.0, SKIN, Hand(side)),
    ])
}

#[rustfmt::skip]
fn thumb(side: Side) -> Surface {
    plain(FORWARD, 6, &[
        ring([0.73, 1.328, 0.01], [0.014, 0.02], 0.0, SKIN, Hand(side)),
        ring([0.755, 1.32, 0.055], [0.011, 0.014], 0.0, SKIN, Hand(side)),
        ring([0.782, 1.318, 0.075], TIP, 0.0, SKIN, Hand(side)),
    ])
}

/// The robe hides the rest of the thigh.
#[rustfmt::skip]
fn leg(side: Side) -> Surface {
    plain(DOWN, 8, &[
        ring([0.07, 0.72, 0.0], [0.055, 0.055], 0.0, IVORY, Thigh(side)),
        ring([0.07, 0.55, 0.0], [0.05, 0.05], 0.0, IVORY, Thigh(side)),
        ring([0.07, 0.43, 0.0], [0.052, 0.05], 0.0, IVORY, Shin(side)),
        ring([0.07, 0.26, 0.0], [0.056, 0.054], 0.0, IVORY, Shin(side)),
        ring([0.07, 0.17, 0.0], [0.032, 0.031], 0.0, IVORY, Shin(side)),
        ring([0.07, 0.165, 0.0], [0.036, 0.035], 0.0, RED, Shin(side)),
        ring([0.07, 0.05, 0.0], [0.033, 0.03], 0.0, RED, Foot(side)),
    ])
}

#[rustfmt::skip]
fn shoe(side: Side) -> Surface {
    plain(FORWARD, 8, &[
        ring([0.07, 0.035, -0.055], TIP, 0.0, RED, Foot(side)),
        ring([0.07, 0.04, -0.035], [0.036, 0.03], 0.0, RED, Foot(side)),
        ring([0.07, 0.045, 0.02], [0.045, 0.038], 0.0, RED, Foot(side)),
        ring([0.07, 0.025, 0.12], [0.024, 0.036], 0.0, RED, Foot(side)),
        ring([0.07, 0.065, 0.21], TIP, 0.0, GOLD, Foot(side)),
    ])
}
