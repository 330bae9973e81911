//! The sprites that show frames of an atlas.

use super::prelude::*;

/// A frame of an atlas.
#[derive(Clone, Debug)]
pub(crate) enum FrameId {
    Number(u64),
    Name(String),
}

impl Value for FrameId {
    fn value_type() -> Type {
        Type::Either(vec![Type::Whole, Type::Text])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.kind() == NodeKind::String {
            String::read(node, reader).map(Self::Name)
        } else {
            u64::read(node, reader).map(Self::Number)
        }
    }
}

/// Some frames of an atlas, in order.
#[derive(Clone, Debug)]
pub(crate) enum FrameChoice {
    /// A tag, or the start of the frames' names.
    Sequence(String),
    /// Never empty.
    Listed(Vec<Field<FrameId>>),
}

impl Value for FrameChoice {
    fn value_type() -> Type {
        Type::Either(vec![Type::Text, <Vec<FrameId>>::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.kind() == NodeKind::String {
            return String::read(node, reader).map(Self::Sequence);
        }
        if node.is_sequence() && node.items().next().is_none() {
            return Err(Diagnostic::error("this list names no frames").into());
        }
        Vec::read(node, reader).map(Self::Listed)
    }
}

record! {
    /// One frame of an atlas.
    Frame {
        /// A name from `atlases`.
        atlas: Required<String>, refers_to: Referent::Atlas, also_called: ["sheet"];

        /// Its name, or its number from 0.
        frame: Required<FrameId>, refers_to: Referent::Frame, also_called: ["name", "index"];
    }
    positional: ["atlas", "frame"];
}

record! {
    /// The fields of a sprite that shows several frames.
    FrameSet {
        /// A name from `atlases`.
        atlas: Required<String>, refers_to: Referent::Atlas, also_called: ["sheet"];

        /// A tag of the sheet; failing that, the start of the frames' names, sorted so that 2
        /// comes before 10; or a list of names and numbers. Left out, it is all frames.
        frames: Option<FrameChoice>, refers_to: Referent::Frames, also_called: ["animation", "tag"];
    }
}

record! {
    /// Frames that play by the clock, or by a particle's age.
    Flipbook {
        ..set: FrameSet;

        /// Left out, the sheet's own durations apply, or else 12.
        fps: Option<f64>, range: Positive, unit: "frames a second",
            also_called: ["frame_rate", "speed", "rate"];

        /// What happens after the last frame.
        mode: FlipbookMode = Loop, also_called: ["loop", "loop_mode"];

        /// The frame that each point or particle starts on.
        start: FlipbookStart = First, also_called: ["offset", "start_frame", "random_start"];

        /// Mixes each frame into the next, so that a slow one plays smoothly.
        crossfade: bool = false, also_called: ["blend", "interpolate", "frame_blending"];
    }
    positional: ["atlas", "frames", "fps", "mode", "start", "crossfade"];
    also_called: ["Animation", "AnimatedSprite"];
}

impl Flipbook {
    fn check(&self, report: &Report) {
        if *self.start == FlipbookStart::Random && *self.mode == FlipbookMode::Once {
            report.error(
                self.start.span,
                "`start: Random` needs frames that come round, and `Once` has none",
            );
        }
    }
}

choice! {
    /// Where a flipbook starts.
    FlipbookStart {
        /// At its first frame.
        First;
        /// Anywhere. It then goes round past its last frame.
        Random;
    }
}

choice! {
    /// How a flipbook plays.
    FlipbookMode {
        /// Starts again after the last frame.
        Loop, also_called: ["Repeat"];
        /// Stays on the last frame.
        Once, also_called: ["Clamp", "Hold"];
        /// Plays there and back.
        PingPong, also_called: ["Yoyo", "Mirror"];
        /// Fits the frames to a particle's life.
        OverLife, also_called: ["Lifetime"];
    }
}

record! {
    /// A frame for each point or particle; for a billboard, one by its name and position.
    Random {
        ..set: FrameSet;
    }
    positional: ["atlas", "frames"];
}
