//! Every type that a scene can hold, and the words for types.

use crate::document::schema::{ChoiceSchema, KindsSchema, RecordSchema, Type};
use crate::document::{Document, Record, keyed_forms};

/// A type that has a name.
#[derive(Clone, Copy)]
pub(super) enum Declared {
    Record(&'static RecordSchema),
    Kinds(&'static KindsSchema),
    Choice(&'static ChoiceSchema),
}

impl Declared {
    pub fn name(self) -> &'static str {
        match self {
            Self::Record(record) => record.name,
            Self::Kinds(kinds) => kinds.name,
            Self::Choice(choice) => choice.name,
        }
    }
}

/// The scene first, and each other type where it is first used.
pub(super) fn declared_types() -> Vec<Declared> {
    let mut found = Vec::new();
    visit(&Type::Record(Document::schema), &mut found);
    found
}

fn visit(value_type: &Type, found: &mut Vec<Declared>) {
    let mut is_new = |declared: Declared| {
        let is_new = found.iter().all(|known| known.name() != declared.name());
        found.extend(is_new.then_some(declared));
        is_new
    };

    match value_type {
        Type::Record(record) if is_new(Declared::Record(record())) => {
            for field in &record().fields {
                visit(&field.value_type, found);
            }
        }
        Type::Kinds(kinds) if is_new(Declared::Kinds(kinds())) => {
            for kind in &kinds().kinds {
                visit(&Type::Record(*kind), found);
            }
        }
        Type::Choice(choice) => _ = is_new(Declared::Choice(choice())),
        Type::List(inner) | Type::Map(inner) | Type::Keys(inner) => visit(inner, found),
        Type::Keyed(plain) => {
            visit(plain, found);
            for form in keyed_forms() {
                visit(&form, found);
            }
        }
        Type::Either(types) => {
            for one in types {
                visit(one, found);
            }
        }
        _ => {}
    }
}

/// As in `list<Camera>` and `number | vec2`. Scripts read these, so they do not change.
pub(super) fn type_name(value_type: &Type) -> String {
    match value_type {
        Type::Boolean => "bool".into(),
        Type::Number => "number".into(),
        Type::Whole => "integer".into(),
        Type::Range => "number | range".into(),
        Type::Vector(parts) => format!("vec{parts}"),
        Type::Size(parts) => format!("number | vec{parts}"),
        Type::Color => "color".into(),
        Type::Text => "string".into(),
        Type::Path => "path".into(),
        Type::Any => "any".into(),
        Type::Keyed(plain) => type_name(plain),
        Type::List(items) => format!("list<{}>", type_name(items)),
        Type::Map(values) => format!("map<{}>", type_name(values)),
        Type::Keys(values) => format!("keys<{}>", type_name(values)),
        Type::Key(value) => format!("key<{}>", type_name(value)),
        Type::Record(record) => record().name.into(),
        Type::Kinds(kinds) => kinds().name.into(),
        Type::Choice(choice) => choice().name.into(),
        Type::Either(types) => types.iter().map(type_name).collect::<Vec<_>>().join(" | "),
    }
}
