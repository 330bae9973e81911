//! `sceneview schema`.

use serde_json::{Map, Value, json};

use super::catalog::{Declared, declared_types, type_name};
use crate::document::schema::FieldSchema;
use crate::syntax::{self, Node, NodeKind};

pub(crate) fn schema_json() -> Value {
    let mut types = Map::new();
    for declared in declared_types() {
        types.insert(declared.name().into(), type_json(declared));
    }
    json!({"types": types})
}

/// Every type has `doc` and `fields`, so that a script need not tell them apart.
fn type_json(declared: Declared) -> Value {
    match declared {
        Declared::Record(record) => {
            let mut fields = Map::new();
            for field in &record.fields {
                fields.insert(field.name.into(), field_json(field));
            }
            json!({
                "doc": record.doc,
                "tag": record.tag,
                "positional": record.positional,
                "fields": fields,
            })
        }
        Declared::Kinds(kinds) => {
            let names: Vec<&str> = kinds.records().map(|record| record.name).collect();
            json!({"doc": kinds.doc, "kinds": names, "fields": {}})
        }
        Declared::Choice(choice) => {
            let mut choices = Map::new();
            for option in &choice.options {
                choices.insert(option.name.into(), json!({"doc": option.doc}));
            }
            json!({"doc": choice.doc, "choices": choices, "fields": {}})
        }
    }
}

fn field_json(field: &FieldSchema) -> Value {
    let default = syntax::parse(field.default.unwrap_or_default());
    let mut entry = json!({
        "type": type_name(&field.value_type),
        "default": default.root().map(value_json),
        "required": field.is_required,
        "doc": field.doc,
        "keyed": field.value_type.takes_keys(),
    });

    let (min, max) = field.range.bounds();
    if let Some(min) = min {
        entry["min"] = number_json(min);
    }
    if let Some(max) = max {
        entry["max"] = number_json(max);
    }
    if let Some(unit) = field.unit {
        entry["unit"] = unit.into();
    }
    entry
}

fn number_json(number: f64) -> Value {
    if number.fract() == 0.0 {
        json!(number as i64)
    } else {
        json!(number)
    }
}

/// What JSON has no form for, such as `Perspective()`, is a string of its RON.
fn value_json(node: Node) -> Value {
    if node.is_sequence() {
        return node.items().map(|item| value_json(item.value())).collect();
    }
    if node.kind() == NodeKind::Map {
        let entry = |item: syntax::Item| Some((item.key?.decode()?, value_json(item.value())));
        return Value::Object(node.items().filter_map(entry).collect());
    }

    let literal = node.decode().map(number_json);
    let literal = literal.or_else(|| node.decode().map(Value::Bool));
    let literal = literal.or_else(|| node.decode().map(Value::String));
    literal.unwrap_or_else(|| node.text().into())
}
