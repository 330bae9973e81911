//! The values that are more than a number or a vector, and less than a record.

use glam::{DVec2, DVec3, DVec4};

use crate::base::diagnostic::Diagnostic;
use crate::base::span::Span;
use crate::document::keys::{Keyed, Mix, Playhead};
use crate::document::read::{Reader, Value, mismatch, numbers};
use crate::document::report::Read;
use crate::document::schema::Type;
use crate::syntax::{BACKSLASH, Node, NodeKind};

/// Two numbers, or one for both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size2(pub DVec2);

/// Three numbers, or one for all.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size3(pub DVec3);

fn one_or_all<const N: usize>(node: Node, reader: Reader) -> Read<[f64; N]> {
    if node.is_sequence() {
        numbers(node, reader)
    } else {
        Ok([f64::read(node, reader)?; N])
    }
}

impl Value for Size2 {
    fn value_type() -> Type {
        Type::Size(2)
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        Ok(Self(one_or_all(node, reader)?.into()))
    }
}

impl Value for Size3 {
    fn value_type() -> Type {
        Type::Size(3)
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        Ok(Self(one_or_all(node, reader)?.into()))
    }
}

impl Mix for Size3 {
    const ONE: Option<DVec4> = Some(DVec4::ONE);
    const VECTOR_LENGTH: usize = 3;

    fn to_parts(self) -> DVec4 {
        self.0.to_parts()
    }

    fn from_parts(parts: DVec4) -> Self {
        Self(parts.truncate())
    }
}

/// Any vector but zero, brought to unit length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Direction(pub DVec3);

impl Value for Direction {
    fn value_type() -> Type {
        Type::Vector(3)
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        match DVec3::read(node, reader)?.try_normalize() {
            Some(unit) => Ok(Self(unit)),
            None => mismatch("a direction that is not zero", node),
        }
    }
}

impl Mix for Direction {
    const VECTOR_LENGTH: usize = 3;

    fn to_parts(self) -> DVec4 {
        self.0.to_parts()
    }

    /// Half way between two opposite keys there is no direction, and up stands in.
    fn from_parts(parts: DVec4) -> Self {
        Self(parts.truncate().normalize_or(DVec3::Y))
    }
}

/// Any 64-bit integer, signed or not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed(pub u64);

impl Value for Seed {
    fn value_type() -> Type {
        Type::Whole
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let signed = || node.decode().map(i64::cast_unsigned);
        match node.decode().or_else(signed) {
            Some(seed) => Ok(Self(seed)),
            None => u64::read(node, reader).map(Self),
        }
    }
}

/// Each particle draws its own value evenly from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RandomRange {
    pub min: f64,
    pub max: f64,
}

impl Value for RandomRange {
    fn value_type() -> Type {
        Type::Range
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.is_sequence() {
            return mismatch("a number, or a range such as 1.5..2.5", node);
        }
        if node.kind() != NodeKind::Range {
            let number = f64::read(node, reader)?;
            return Ok(Self {
                min: number,
                max: number,
            });
        }

        let mut ends = node
            .children()
            .filter(|end| end.kind() != NodeKind::Missing);
        let (Some(low), Some(high)) = (ends.next(), ends.next()) else {
            return mismatch("a range with both ends", node);
        };
        let min = f64::read(low, reader)?;
        let max = f64::read(high, reader)?;
        if min > max {
            let error = Diagnostic::error("this range is reversed");
            return Err(error.hint(format!("write {max}..{min}")).into());
        }
        Ok(Self { min, max })
    }
}

impl Mix for RandomRange {
    const ONE: Option<DVec4> = Some(DVec4::ONE);

    fn to_parts(self) -> DVec4 {
        DVec4::new(self.min, self.max, 0.0, 0.0)
    }

    /// Under `Smooth` one end can overshoot the other.
    fn from_parts(parts: DVec4) -> Self {
        Self {
            min: parts.x.min(parts.y),
            max: parts.x.max(parts.y),
        }
    }
}

/// Values at rising times, in seconds. None for an empty list.
#[derive(Clone, Debug)]
pub(crate) struct TimeKeys<T>(pub Option<Keyed<T>>);

/// Values at rising shares of a life, from 0 to 1. None for an empty list.
#[derive(Clone, Debug)]
pub(crate) struct LifeKeys<T>(pub Option<Keyed<T>>);

impl<T: Mix> LifeKeys<T> {
    #[inline]
    pub fn at(&self, life: f64) -> Option<T> {
        let playhead = Playhead {
            time: life,
            ..Playhead::default()
        };
        self.0.as_ref().map(|keys| keys.at(playhead))
    }
}

/// As it is written. It starts at the file that holds it.
#[derive(Clone, Debug)]
pub(crate) struct FilePath {
    pub text: String,
    pub span: Span,
}

impl Value for FilePath {
    fn value_type() -> Type {
        Type::Path
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let text = String::read(node, reader)?;
        if text.is_empty() {
            return mismatch("the name of a file", node);
        }
        if text.contains(char::is_control) {
            let message = "a backslash in this path was read as a tab or a line break";
            return Err(Diagnostic::error(message).hint(BACKSLASH).into());
        }
        Ok(Self {
            text,
            span: reader.span(node),
        })
    }
}
