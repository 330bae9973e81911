//! Reading numbers, vectors, truth values and text.

use glam::{DVec2, DVec3};

use super::{Reader, Value, expected, mismatch};
use crate::base::diagnostic::{DECIMAL_COMMA, Diagnostic, has_comma_between_digits};
use crate::base::limits;
use crate::document::report::{Failure, Read};
use crate::document::schema::{Allowed, LARGEST, Type};
use crate::syntax::Node;

/// `noun` is "a number" or the like, and `is_of_kind` says whether a number is one of those.
fn number(node: Node, allowed: Allowed, noun: &str, is_of_kind: fn(f64) -> bool) -> Read<f64> {
    let wrong = || mismatch(&format!("{noun}{}", allowed.wording()), node);
    let Some(number) = node.decode::<f64>() else {
        return wrong();
    };
    if !number.is_finite() {
        return mismatch("a finite number", node);
    }
    if number.abs() > LARGEST {
        return mismatch("a number no larger than 1e15", node);
    }

    if matches!(allowed, Allowed::Time | Allowed::PositiveTime) {
        limits::TIME.check(number)?;
    }
    let (min, max) = allowed.bounds();
    let is_allowed = min.is_none_or(|min| number >= min)
        && max.is_none_or(|max| number <= max)
        && (allowed != Allowed::NotZero || number.abs() >= 1.0 / LARGEST);
    if is_allowed && is_of_kind(number) {
        Ok(number)
    } else {
        wrong()
    }
}

impl Value for f64 {
    fn value_type() -> Type {
        Type::Number
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        number(node, reader.range, "a number", |_| true)
    }
}

impl Value for u64 {
    fn value_type() -> Type {
        Type::Whole
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let allowed = match reader.range {
            Allowed::Any => Allowed::NotNegative,
            narrower => narrower,
        };
        let whole = number(node, allowed, "a whole number", |number| {
            number.fract() == 0.0
        })?;
        Ok(whole as u64)
    }
}

impl Value for bool {
    fn value_type() -> Type {
        Type::Boolean
    }

    fn read(node: Node, _: Reader) -> Read<Self> {
        node.decode()
            .map_or_else(|| mismatch("`true` or `false`", node), Ok)
    }
}

impl Value for String {
    fn value_type() -> Type {
        Type::Text
    }

    fn read(node: Node, _: Reader) -> Read<Self> {
        node.decode()
            .map_or_else(|| mismatch("text in double quotes", node), Ok)
    }
}

/// Adds the hint if a comma in `node` has digits close on both sides, and that is not its style.
pub(in crate::document) fn blame_decimal_comma(node: Node, error: Diagnostic) -> Diagnostic {
    let text = node.text();
    let is_suspect = has_comma_between_digits(text) && (text.contains(", ") || !text.contains('.'));
    error.hint_if(is_suspect.then_some(DECIMAL_COMMA))
}

/// The items of a tuple or a list, if there are `N`.
fn tuple<'a, const N: usize>(node: Node<'a>, what: &str) -> Read<[Node<'a>; N]> {
    let mut items = node.items();
    let mut values = [node; N];
    for value in &mut values {
        match items.next() {
            Some(item) if node.is_sequence() && item.key.is_none() => *value = item.value(),
            _ => return mismatch(what, node),
        }
    }

    if items.next().is_some() {
        return Err(Failure::Mismatch(blame_decimal_comma(
            node,
            expected(what, node),
        )));
    }
    Ok(values)
}

pub(in crate::document) fn numbers<T, const N: usize>(node: Node, reader: Reader) -> Read<[T; N]>
where
    T: Value + Copy + Default,
{
    let what = match N {
        2 => "two numbers such as (1, 2)",
        3 => "three numbers such as (1, 2, 3)",
        _ => "four numbers",
    };

    let mut numbers = [T::default(); N];
    for (number, item) in numbers.iter_mut().zip(tuple::<N>(node, what)?) {
        *number = T::read(item, reader)?;
    }
    Ok(numbers)
}

impl Value for DVec2 {
    fn value_type() -> Type {
        Type::Vector(2)
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        numbers(node, reader).map(Self::from_array)
    }
}

impl Value for DVec3 {
    fn value_type() -> Type {
        Type::Vector(3)
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        numbers(node, reader).map(Self::from_array)
    }
}

impl Value for [u64; 4] {
    fn value_type() -> Type {
        Type::Vector(4)
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        numbers(node, reader)
    }
}
