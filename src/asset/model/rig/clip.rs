//! Animation clips, as glTF defines them.

use std::ops::Range;
use std::sync::Arc;

use glam::{DQuat, DVec3, DVec4};

use super::Trs;

#[derive(Debug)]
pub(crate) struct Clip {
    /// Unique and not empty, in a loaded model.
    pub name: String,
    /// In seconds, from 0 to its last key.
    pub duration: f64,
    /// By rising node.
    channels: Vec<Channel>,
}

/// The keys of one property of one node.
#[derive(Debug)]
pub(crate) struct Channel {
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// In seconds. Many channels may share these two lists.
    pub times: Arc<[f32]>,
    /// The numbers of each key in turn. A cubic key has its slope in, its value and its slope out.
    pub values: Arc<[f32]>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Property {
    Translation,
    /// A quaternion, as x, y, z and w.
    Rotation,
    Scale,
    /// These of `Rig::weights`.
    Weights(Range<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Interpolation {
    Step,
    /// Rotations take the shorter arc, at an even pace.
    Linear,
    /// A Hermite spline, with slopes by the second.
    Cubic,
}

impl Clip {
    /// Each channel must be `is_sound`.
    pub fn new(name: String, mut channels: Vec<Channel>) -> Self {
        channels.sort_by_key(|channel| channel.node);
        let ends = channels.iter().filter_map(|channel| channel.times.last());
        Self {
            name,
            duration: ends.copied().fold(0.0, f32::max).into(),
            channels,
        }
    }

    /// A node's transform, given that at rest. None if the clip does not move the node.
    pub(super) fn trs(&self, node: usize, mut trs: Trs, time: f64) -> Option<Trs> {
        let first = self.channels.partition_point(|one| one.node < node);
        let own = self.channels[first..].iter();

        let mut is_moved = false;
        for channel in own.take_while(|one| one.node == node) {
            match channel.property {
                Property::Translation => trs.translation = channel.vector_at(time),
                Property::Rotation => trs.rotation = channel.rotation_at(time),
                Property::Scale => trs.scale = channel.vector_at(time),
                Property::Weights(_) => continue,
            }
            is_moved = true;
        }
        is_moved.then_some(trs)
    }

    /// Replaces those of a rig's weights that the clip has keys for.
    pub(super) fn set_weights(&self, weights: &mut [f32], time: f64) {
        for channel in &self.channels {
            if let Property::Weights(range) = &channel.property {
                let stretch = channel.stretch_at(time);
                for (part, weight) in weights[range.clone()].iter_mut().enumerate() {
                    *weight = channel.number(stretch, part) as f32;
                }
            }
        }
    }
}

/// Where a time lies among the keys. Before the first and after the last, both keys are that one.
#[derive(Clone, Copy)]
struct Stretch {
    from: usize,
    to: usize,
    /// In seconds.
    length: f64,
    /// How much of it has passed, from 0 to 1.
    share: f64,
}

impl Channel {
    /// Whether it has keys, and a value for each. Its reader must also see that all numbers are
    /// finite, and that the times do not fall.
    pub fn is_sound(&self) -> bool {
        let expected = self.times.len() * self.width() * self.values_per_key();
        expected > 0 && self.values.len() == expected
    }

    /// How many numbers a value has.
    fn width(&self) -> usize {
        match &self.property {
            Property::Translation | Property::Scale => 3,
            Property::Rotation => 4,
            Property::Weights(range) => range.len(),
        }
    }

    fn values_per_key(&self) -> usize {
        match self.interpolation {
            Interpolation::Step | Interpolation::Linear => 1,
            Interpolation::Cubic => 3,
        }
    }

    fn stretch_at(&self, time: f64) -> Stretch {
        // Clocks count in microseconds and keys have single precision, yet a step on a frame must
        // have been taken on that frame.
        let reached = (time + 1e-6) as f32;
        let next = self.times.partition_point(|key| *key <= reached);
        let from = next.saturating_sub(1);
        let to = next.min(self.times.len() - 1);

        let start = f64::from(self.times[from]);
        let length = f64::from(self.times[to]) - start;
        let share = if length > 0.0 {
            ((time - start) / length).clamp(0.0, 1.0)
        } else {
            0.0
        };
        Stretch {
            from,
            to,
            length,
            share,
        }
    }

    /// One number of the value at that place in the list.
    fn stored(&self, value: usize, part: usize) -> f64 {
        self.values[value * self.width() + part].into()
    }

    /// One number of the value.
    fn number(&self, stretch: Stretch, part: usize) -> f64 {
        let Stretch {
            from,
            to,
            length,
            share: s,
        } = stretch;

        match self.interpolation {
            Interpolation::Step => self.stored(from, part),
            Interpolation::Linear => {
                self.stored(from, part) * (1.0 - s) + self.stored(to, part) * s
            }
            Interpolation::Cubic => {
                let start = self.stored(3 * from + 1, part);
                let slope_out = self.stored(3 * from + 2, part);
                let slope_in = self.stored(3 * to, part);
                let end = self.stored(3 * to + 1, part);

                let eased = start + (end - start) * s * s * (3.0 - 2.0 * s);
                eased + (slope_out * (1.0 - s) - slope_in * s) * length * s * (1.0 - s)
            }
        }
    }

    fn vector_at(&self, time: f64) -> DVec3 {
        let stretch = self.stretch_at(time);
        DVec3::from([0, 1, 2].map(|part| self.number(stretch, part)))
    }

    fn rotation_at(&self, time: f64) -> DQuat {
        let stretch = self.stretch_at(time);
        if self.interpolation != Interpolation::Linear {
            return unit_quaternion([0, 1, 2, 3].map(|part| self.number(stretch, part)));
        }

        let at_key = |key| unit_quaternion([0, 1, 2, 3].map(|part| self.stored(key, part)));
        at_key(stretch.from).slerp(at_key(stretch.to), stretch.share)
    }
}

/// No rotation, if all four are zero.
pub(crate) fn unit_quaternion(parts: [f64; 4]) -> DQuat {
    let unit = DVec4::from(parts).try_normalize();
    unit.map_or(DQuat::IDENTITY, DQuat::from_vec4)
}
