//! The choreography. Each clip ends in the stance that it starts in.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, vec2, vec3};

use super::pose::{Motion, Stance};
use crate::{mix, ramp};

pub struct Clip {
    pub name: &'static str,
    pub seconds: f32,
    /// How many even steps lie between its keys. Quick hands need many, or their trails have corners.
    pub steps: u16,
    pub motion: Motion,
}

#[rustfmt::skip]
pub const ALL: [Clip; 3] = [
    Clip { name: "Dance", seconds: 3.0 * SWEEP_SECONDS, steps: 150, motion: dance },
    Clip { name: "Idle", seconds: BREATH_SECONDS, steps: 12, motion: idle },
    Clip { name: "Twirl", seconds: TURN_SECONDS, steps: 24, motion: twirl },
];

const SWEEP_SECONDS: f32 = 2.0;
const BREATH_SECONDS: f32 = 3.0;
const TURN_SECONDS: f32 = 1.5;

/// Figures of eight, out of which she spins twice.
fn dance(time: f32) -> Stance {
    let spinning = ramp(0.8, 1.5, time) - ramp(2.4, 3.2, time);
    Stance {
        turn: 720.0 * ramp(0.7, 3.3, time),
        ..blend(sweep(time), twirl(time), spinning)
    }
}

/// Each hand draws a tall eight, half a lap after the other. Her weight goes under the high one.
fn sweep(time: f32) -> Stance {
    let phase = TAU * time / SWEEP_SECONDS;
    let arm = |phase: f32| vec2(34.0 + 44.0 * (2.0 * phase).sin(), 10.0 + 38.0 * phase.sin());
    // The heel of the free leg rises.
    let ankle = |phase: f32| vec3(0.17, 0.08 + 0.07 * ramp(0.0, 1.0, -phase.sin()), 0.0);
    Stance {
        turn: 0.0,
        shift: vec3(0.14 * phase.sin(), -0.06 - 0.03 * (2.0 * phase).cos(), 0.0),
        twist: -12.0 * phase.sin(),
        lean: 18.0 * phase.sin(),
        arms: [arm(phase), arm(phase + PI)],
        ankles: [ankle(phase), ankle(phase + PI)],
        flare: 0.14 + 0.12 * (2.0 * phase).cos(),
    }
}

/// A pirouette on the left toes, with one arm high and one low.
fn twirl(time: f32) -> Stance {
    let phase = TAU * time / TURN_SECONDS;
    let wave = 14.0 * phase.sin();
    Stance {
        turn: phase.to_degrees(),
        shift: vec3(0.0, 0.045, 0.0),
        twist: 10.0,
        lean: 9.0,
        arms: [vec2(0.0, 32.0 + wave), vec2(5.0, -8.0 + wave)],
        ankles: [vec3(0.01, 0.14, -0.04), vec3(0.1, 0.34, -0.24)],
        flare: 0.92 + 0.08 * (2.0 * phase).sin(),
    }
}

fn idle(time: f32) -> Stance {
    let phase = TAU * time / BREATH_SECONDS;
    let arm = vec2(14.0, -52.0 + 4.0 * phase.cos());
    Stance {
        shift: vec3(0.025 * phase.sin(), -0.018 + 0.006 * phase.cos(), 0.0),
        twist: 6.0 * phase.cos(),
        lean: 3.0 * phase.sin(),
        arms: [arm; 2],
        ankles: [vec3(0.1, 0.08, 0.0); 2],
        ..Stance::default()
    }
}

fn blend(from: Stance, to: Stance, share: f32) -> Stance {
    Stance {
        turn: mix(from.turn, to.turn, share),
        shift: Vec3::lerp(from.shift, to.shift, share),
        twist: mix(from.twist, to.twist, share),
        lean: mix(from.lean, to.lean, share),
        arms: [0, 1].map(|side| from.arms[side].lerp(to.arms[side], share)),
        ankles: [0, 1].map(|side| from.ankles[side].lerp(to.ankles[side], share)),
        flare: mix(from.flare, to.flare, share),
    }
}
