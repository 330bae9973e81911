//! What a field takes, in words for people.

use crate::document::schema::{Allowed, FieldSchema, Type, name_in_words};

fn type_in_words(value_type: &Type) -> String {
    match value_type {
        Type::Boolean => "`true` or `false`".into(),
        Type::Number => "number".into(),
        Type::Whole => "whole number".into(),
        Type::Range => "number or range".into(),
        Type::Vector(parts) => format!("{parts} numbers"),
        Type::Size(parts) => format!("1 or {parts} numbers"),
        Type::Color => "colour".into(),
        Type::Text => "text".into(),
        Type::Path => "path".into(),
        Type::Any => "any value".into(),
        Type::Keyed(plain) => type_in_words(plain),
        Type::List(_) => "list".into(),
        Type::Map(_) => "map".into(),
        Type::Keys(_) | Type::Key(_) => "keys".into(),
        Type::Record(record) => format!("`{}(...)`", record().tag),
        Type::Kinds(kinds) => name_in_words(kinds().name),
        Type::Choice(choice) => {
            let names = choice()
                .options
                .iter()
                .map(|option| format!("`{}`", option.name));
            names.collect::<Vec<_>>().join(", ")
        }
        Type::Either(types) => types
            .iter()
            .map(type_in_words)
            .collect::<Vec<_>>()
            .join(" or "),
    }
}

/// The type, the range and the unit. The limit on times is in the table of limits.
pub(super) fn takes(field: &FieldSchema) -> String {
    let range = match field.range {
        Allowed::Any | Allowed::SignedTime => None,
        Allowed::Positive | Allowed::PositiveTime => Some("above 0".to_owned()),
        Allowed::NotNegative | Allowed::Time => Some("from 0".to_owned()),
        Allowed::NotZero => Some("not 0".to_owned()),
        Allowed::AtLeast(min) => Some(format!("from {min}")),
        Allowed::Between(min, max) => Some(format!("{min} to {max}")),
    };

    let mut parts = vec![type_in_words(&field.value_type)];
    parts.extend(range);
    parts.extend(field.unit.map(|unit| format!("in {unit}")));
    if field.value_type.takes_keys() && !matches!(field.value_type, Type::Keys(_)) {
        parts.push("keyed".to_owned());
    }
    parts.join(", ")
}

pub(super) fn default_in_words(field: &FieldSchema) -> String {
    match field.default {
        Some(default) => format!("`{default}`"),
        None if field.is_required => "required".into(),
        None => "optional".into(),
    }
}
