//! Playing a model's clips.

use super::keys::KeysMode;
use super::prelude::*;

record! {
    /// Plays a clip of a model, on the object's own clock.
    Play {
        /// The clip's name, or its number from 0.
        clip: ClipName = 0, refers_to: Referent::Clip,
            also_called: ["name", "animation", "action", "take"];

        /// Multiplies its pace. Below 0 it runs backwards, from its end.
        speed: f64 = 1, range: Between(-1000.0, 1000.0),
            also_called: ["speed_scale", "time_scale", "rate"];

        /// What it does after its last key.
        mode: KeysMode = Loop, also_called: ["loop", "loop_mode", "repeat", "wrap"];
    }
    positional: ["clip", "speed", "mode"];
    also_called: ["Animation", "Clip"];
}

#[derive(Clone, Debug)]
pub(crate) enum ClipName {
    Name(String),
    Number(u64),
}

impl Value for ClipName {
    fn value_type() -> Type {
        Type::Either(vec![Type::Text, Type::Whole])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.decode::<f64>().is_some() {
            u64::read(node, reader).map(Self::Number)
        } else {
            String::read(node, reader).map(Self::Name)
        }
    }
}

/// A bare clip is short for a `Play` of it.
#[derive(Clone, Debug)]
pub(crate) enum Animation {
    Clip(ClipName),
    Play(Box<Play>),
}

impl Value for Animation {
    fn value_type() -> Type {
        Type::Either(vec![Type::Text, Type::Whole, Play::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        match node.kind() {
            NodeKind::String | NodeKind::Word => ClipName::read(node, reader).map(Self::Clip),
            _ => reader.record(node).map(Self::Play),
        }
    }
}
