//! A list of keys, as a curve or a gradient that can be drawn and added to.

use std::ops::RangeInclusive;

use glam::{DVec4, Vec4};

use super::rows::{ends, numbers};
use super::starter;
use crate::base::{color, limits};
use crate::document::change::KeyList;
use crate::document::schema::{Allowed, FieldSchema, Type};
use crate::document::walk::{Form, Typed};
use crate::document::{Color, Curve, Key, KeysMode, Mix, read_alone, spelling};
use crate::syntax::{Node, NodeKind};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TrackKind {
    Number,
    Range,
    Vector(usize),
    Color { is_numbers: bool },
}

pub(crate) struct Track {
    /// None without keys, or if any is at fault.
    curve: Option<Curve>,
    /// The widest form that any key has.
    pub kind: TrackKind,
    /// Whether its times are shares of a life, from 0 to 1, and not seconds.
    pub runs_over_life: bool,
    /// For the first key of an empty list.
    first_value: Option<String>,
}

impl Track {
    /// `values` is the type of a key's value.
    pub(super) fn read(list: &Typed, values: Type, field: &FieldSchema) -> Self {
        let kind_of = |node: Node| {
            let value_type = values.clone();
            match (Typed { node, value_type }).form() {
                Form::Plain(Type::Color) => TrackKind::Color {
                    is_numbers: node.is_sequence(),
                },
                _ if node.kind() == NodeKind::Range => TrackKind::Range,
                _ if node.is_sequence() => TrackKind::Vector(node.items().count().min(4)),
                _ => TrackKind::Number,
            }
        };
        let keys = list
            .node
            .items()
            .filter_map(|key| key.value().items().nth(1));
        let mut kinds = keys.map(|value| kind_of(value.value()));
        let kind = kinds
            .find(|kind| *kind != TrackKind::Number)
            .unwrap_or(TrackKind::Number);

        let parts_of = |node: Node| match kind {
            TrackKind::Color { .. } => read_alone(node.text(), Allowed::Any).map(Color::to_parts),
            _ if let Some([low, high]) = ends(node) => Some(DVec4::new(low, high, 0.0, 0.0)),
            _ if let Some(mut parts) = numbers(node).filter(|parts| parts.len() <= 4) => {
                parts.resize(4, 0.0);
                Some(DVec4::from_slice(&parts))
            }
            _ => node.decode().map(DVec4::splat),
        };
        let mut curve = KeyList::of(list).and_then(|keys| keys.curve(parts_of));
        if let (Some(curve), (min, max)) = (&mut curve, field.range.bounds()) {
            curve.allowed = [
                min.unwrap_or(f64::NEG_INFINITY),
                max.unwrap_or(f64::INFINITY),
            ];
        }

        let is_empty = list.node.items().next().is_none();
        Self {
            curve,
            kind,
            runs_over_life: field.runs_over_life(),
            first_value: is_empty.then(|| starter(&values, field)),
        }
    }

    pub(super) fn set_mode(&mut self, mode: KeysMode) {
        if let Some(curve) = &mut self.curve {
            curve.mode = mode;
        }
    }

    pub fn keys(&self) -> &[Key] {
        self.curve.as_ref().map_or(&[], |curve| &curve.keys)
    }

    /// Those that a key can have, and stay between its neighbours.
    pub fn times_for(&self, key: usize) -> RangeInclusive<f64> {
        let latest = if self.runs_over_life {
            1.0
        } else {
            limits::TIME.most as f64
        };
        let time_of = |key: usize| self.keys().get(key).map(|key| key.time);
        let earliest = key.checked_sub(1).and_then(time_of).unwrap_or(0.0);
        earliest..=time_of(key + 1).unwrap_or(latest).max(earliest)
    }

    /// The time at the right edge of a picture of it.
    pub fn end(&self) -> f64 {
        let last = self.keys().last().map_or(0.0, |key| key.time);
        if self.runs_over_life || last <= 0.0 {
            1.0
        } else {
            last
        }
    }

    /// The time among its keys that a clock's stands for.
    pub fn time_within(&self, time: f64) -> f64 {
        self.curve
            .as_ref()
            .map_or(time, |curve| curve.within_keys(time))
    }

    /// How many numbers a value has, unless it is a colour.
    pub fn width(&self) -> usize {
        match self.kind {
            TrackKind::Number => 1,
            TrackKind::Range => 2,
            TrackKind::Vector(parts) => parts,
            TrackKind::Color { .. } => 0,
        }
    }

    pub fn parts_at(&self, time: f64) -> DVec4 {
        self.curve
            .as_ref()
            .map_or(DVec4::ZERO, |curve| curve.at(time))
    }

    /// sRGB with straight alpha, of a colour's parts.
    pub fn srgb(parts: DVec4) -> Vec4 {
        color::encode_rgba(Color::from_parts(parts).0)
    }

    /// As RON.
    pub fn value_at(&self, time: f64) -> Option<String> {
        let Some(curve) = &self.curve else {
            return self.first_value.clone();
        };
        let parts = curve.at(time);
        Some(match self.kind {
            TrackKind::Color { .. } => self.spelt(parts),
            _ => self.spelt(parts.map(spelling::shortened)),
        })
    }

    /// As RON.
    pub fn spelt(&self, parts: DVec4) -> String {
        match self.kind {
            TrackKind::Number => parts.x.to_string(),
            TrackKind::Range => format!("{}..{}", parts.x.min(parts.y), parts.x.max(parts.y)),
            TrackKind::Vector(count) => spelling::tuple(&parts.to_array()[..count]),
            TrackKind::Color { is_numbers } => spelling::color(Self::srgb(parts), is_numbers),
        }
    }
}
