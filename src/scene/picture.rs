//! What a sprite shows: a shape, or one of some frames.

use std::sync::Arc;

use glam::Vec2;

use crate::base::{random, time};

/// The numbers are those of `picture.glsl`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PictureKind {
    Cell = 0,
    Text = 1,
    Square = 2,
    Circle = 3,
    Soft = 4,
    Ring = 5,
    Rose = 6,
    Star = 7,
    Spiral = 8,
    Glow = 9,
    Flare = 10,
    Puff = 11,
    Polygon = 12,
    FeatheredRing = 13,
}

impl PictureKind {
    pub fn bit(self) -> u32 {
        1 << self as u32
    }

    pub fn is_shape(self) -> bool {
        !matches!(self, Self::Cell | Self::Text)
    }
}

#[derive(Clone)]
pub(crate) enum SpritePicture {
    /// With the bits of what the shape takes: one float, or two halves.
    Shape(PictureKind, u32),
    Frames(Arc<Frames>),
}

pub(crate) struct Frames {
    pub kind: PictureKind,
    /// Frame n is in cell `first_cell + n` of the scene. With a crossfade the cell after the last
    /// frame's holds the first frame again.
    pub first_cell: u32,
    /// Never empty.
    pub frames: Vec<FrameShape>,
    pub choice: Choice,
}

#[derive(Clone, Copy)]
pub(crate) struct FrameShape {
    /// Width over height.
    pub aspect: f32,
    pub pivot: Vec2,
}

impl FrameShape {
    const SQUARE: Self = Self {
        aspect: 1.0,
        pivot: Vec2::splat(0.5),
    };
}

/// How one of several frames is chosen.
pub(crate) enum Choice {
    Only,
    Random,
    /// `ends` holds the time at which each frame ends.
    Flipbook {
        ends: Vec<f64>,
        mode: Playback,
        starts_anywhere: bool,
        crossfades: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Playback {
    Loop,
    Once,
    OverLife,
}

/// What decides which frame a sprite shows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moment {
    /// The clock, or a particle's age.
    pub time: f64,
    pub life: f64,
    pub seed: u64,
}

/// A picture as the shaders take it.
#[derive(Clone, Copy)]
pub(crate) struct Shown {
    pub kind: PictureKind,
    /// The cell, or the bits of the shape's number.
    pub value: u32,
    pub shape: FrameShape,
}

impl SpritePicture {
    pub fn kind(&self) -> PictureKind {
        match self {
            Self::Shape(kind, _) => *kind,
            Self::Frames(frames) => frames.kind,
        }
    }

    /// Whether two sprites may show different frames of it.
    pub fn varies(&self) -> bool {
        match self {
            Self::Shape(kind, _) => *kind == PictureKind::Puff,
            Self::Frames(frames) => frames.frames.len() > 1,
        }
    }

    /// Whether two sprites may show different frames of it at one time.
    pub fn is_random(&self) -> bool {
        match self {
            Self::Shape(..) => self.varies(),
            Self::Frames(frames) => matches!(
                frames.choice,
                Choice::Random
                    | Choice::Flipbook {
                        starts_anywhere: true,
                        ..
                    }
            ),
        }
    }

    pub fn crossfades(&self) -> bool {
        matches!(self, Self::Frames(frames) if matches!(frames.choice, Choice::Flipbook { crossfades: true, .. }))
    }

    pub fn frame_number(&self, moment: Moment) -> usize {
        self.frame_and_fade(moment).0
    }

    /// The frame, and the share of the next that is mixed into it.
    pub fn frame_and_fade(&self, moment: Moment) -> (usize, f64) {
        // Keeps the choice of a frame apart from a particle's other random numbers.
        const FRAME_STREAM: u64 = u64::MAX - 1;
        // A life that ends a frame but for its rounding has reached the next.
        const LIFE_SLACK: f64 = 1e-9;
        const PUFFS: usize = 4096;

        let any_of =
            |count: usize| (random::mix(moment.seed, FRAME_STREAM) % count as u64) as usize;
        let frames = match self {
            Self::Shape(PictureKind::Puff, _) => return (any_of(PUFFS), 0.0),
            Self::Shape(..) => return (0, 0.0),
            Self::Frames(frames) => frames,
        };

        let count = frames.frames.len();
        let Choice::Flipbook {
            ends,
            mode,
            starts_anywhere,
            crossfades,
        } = &frames.choice
        else {
            return (any_of(count), 0.0);
        };

        let start_of = |frame: usize| frame.checked_sub(1).map_or(0.0, |before| ends[before]);
        let length = ends[count - 1];
        let mut at = match mode {
            Playback::Loop | Playback::Once => moment.time + time::SLACK,
            Playback::OverLife => moment.life * length + LIFE_SLACK,
        };
        if *starts_anywhere {
            at += start_of(any_of(count));
        }
        let comes_round = *mode == Playback::Loop || *starts_anywhere;
        if comes_round {
            at = at.rem_euclid(length);
        }

        let frame = ends.partition_point(|end| *end <= at).min(count - 1);
        if !crossfades || (frame == count - 1 && !comes_round) {
            return (frame, 0.0);
        }
        let fade = (at - start_of(frame)) / (ends[frame] - start_of(frame));
        (frame, fade.clamp(0.0, 1.0))
    }

    /// Whether it goes on from `end` as it does from `start`.
    pub fn is_alike_at(&self, start: f64, end: f64) -> bool {
        // In seconds. A lap of 4 / 3 has to be typed with some number of digits.
        const CLOSE: f64 = 1e-3;

        if let Self::Frames(frames) = self
            && let Choice::Flipbook { ends, mode, .. } = &frames.choice
            && *mode == Playback::Loop
            && self.varies()
        {
            let length = ends[ends.len() - 1];
            return (end - start + CLOSE).rem_euclid(length) < 2.0 * CLOSE;
        }

        let frame_at = |time| {
            self.frame_number(Moment {
                time,
                ..Moment::default()
            })
        };
        frame_at(start) == frame_at(end)
    }

    #[inline(always)]
    pub fn frame(&self, number: usize) -> Shown {
        match self {
            Self::Shape(kind, parameter) => Shown {
                kind: *kind,
                // A puff has no setting, and its frame is its seed.
                value: parameter + number as u32,
                shape: FrameShape::SQUARE,
            },
            Self::Frames(frames) => Shown {
                kind: frames.kind,
                value: frames.first_cell + number as u32,
                shape: frames.frames[number],
            },
        }
    }

    pub fn at(&self, moment: Moment) -> Shown {
        self.frame(self.frame_number(moment))
    }
}
