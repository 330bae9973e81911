//! What is inserted for a field or a record, in the snippet syntax that editors share.

use crate::document::schema::{FieldSchema, RecordSchema, Type};

/// The field's name, and room for its value.
pub(super) fn of_field(field: &FieldSchema) -> String {
    format!("{}: {}", field.name, value(field, 1))
}

/// The tag, and room for each value that is required.
pub(super) fn of_record(record: &RecordSchema) -> String {
    let required: Vec<&FieldSchema> = record
        .fields
        .iter()
        .filter(|field| field.is_required)
        .collect();
    if required.is_empty() {
        return format!("{}($1)", record.tag);
    }

    let names: Vec<&str> = required.iter().map(|field| field.name).collect();
    let is_positional = record.positional.starts_with(&names);
    let item = |(field, stop): (&FieldSchema, usize)| {
        if is_positional {
            value(field, stop)
        } else {
            format!("{}: {}", field.name, value(field, stop))
        }
    };
    let items: Vec<String> = required.into_iter().zip(1..).map(item).collect();
    format!("{}({})", record.tag, items.join(", "))
}

/// `stop` is the number of the tab stop. A default of numbers has nothing that needs an escape.
fn value(field: &FieldSchema, stop: usize) -> String {
    match (&field.value_type.plain_alternatives()[..], field.default) {
        ([Type::Text] | [Type::Path | Type::Color, ..], _) => format!("\"${stop}\""),
        ([Type::List(_) | Type::Keys(_)], _) => format!("[${stop}]"),
        ([Type::Map(_)], _) => format!("{{${stop}}}"),
        ([first, ..], Some(default)) if first.is_numeric() => format!("${{{stop}:{default}}}"),
        _ => format!("${stop}"),
    }
}
