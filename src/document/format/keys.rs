//! What a scene writes in the place of a value that changes with time.

use super::prelude::*;

/// The declared types that any keyed value may hold.
pub(crate) fn keyed_forms() -> [Type; 3] {
    [Ease::value_type(), Keys::value_type(), Noise::value_type()]
}

choice! {
    /// How a value gets to a key from the one before. Here s is the share of that time which has
    /// passed.
    Ease {
        /// At an even pace: s.
        Linear, also_called: ["Lerp"];
        /// Holds the earlier value until the key's time.
        Step, also_called: ["Constant", "Hold", "Nearest"];
        /// Starts slowly: s^3.
        In, also_called: ["EaseIn", "CubicIn"];
        /// Ends slowly: 1 - (1 - s)^3.
        Out, also_called: ["EaseOut", "CubicOut"];
        /// Starts and ends slowly: 3s^2 - 2s^3.
        InOut, also_called: ["EaseInOut", "Ease", "SmoothStep"];
        /// A cubic that passes through the keys without a corner.
        Smooth, also_called: ["Cubic", "Spline", "CatmullRom", "Bezier"];
    }
}

choice! {
    /// What keys do after the last one.
    KeysMode {
        /// The last value stays.
        Once, also_called: ["Clamp", "Hold"];
        /// They start again from time 0.
        Loop, also_called: ["Repeat", "Cycle"];
        /// They run back to time 0, and then forwards again.
        PingPong, also_called: ["Yoyo", "Mirror"];
    }
}

record! {
    /// Keys that can repeat.
    Keys {
        /// `[(time, value), (time, value, ease), ...]`, by rising time.
        keys: Required<KeyList>, also_called: ["keyframes", "frames", "points"];

        /// What they do after the last one.
        mode: KeysMode = Once, also_called: ["loop", "repeat", "wrap"];
    }
    positional: ["keys", "mode"];
}

/// Holds the place of the list, which only the field around it has the type to read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KeyList;

impl Value for KeyList {
    fn value_type() -> Type {
        Type::Keys(Box::new(Type::Number))
    }

    fn read(_: Node, _: Reader) -> Read<Self> {
        Ok(Self)
    }
}

record! {
    /// A number that wanders smoothly.
    Noise {
        /// What it stays within, such as `2..3`.
        range: Required<RandomRange>, also_called: ["amplitude", "min", "max"];

        /// About how often it rises and falls.
        frequency: f64 = 1, range: Between(0.001, 1000.0), unit: "turns a second",
            also_called: ["speed", "rate"];

        /// Two with the same seed and frequency move together. Left out, each has its own.
        seed: Option<Seed>;
    }
    positional: ["range", "frequency", "seed"];
}
