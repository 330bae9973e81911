//! Matching the items between a record's brackets to its fields, and reading them.

use std::sync::OnceLock;

use super::{Field, Origin, Reader, Record, Value, hints, read_alone, varies};
use crate::base::diagnostic::Diagnostic;
use crate::document::report::{Failure, Read, Report};
use crate::document::schema::{FieldSchema, RecordSchema};
use crate::syntax::{Item, Node, NodeKind};

/// The items of a record, each in the place of its field.
pub(in crate::document) struct Placed<'a> {
    /// In the order of the schema's fields.
    pub items: Vec<Option<Item<'a>>>,
    /// Those that are unknown, repeated, or one too many.
    pub strays: Vec<Item<'a>>,
}

impl<'a> Placed<'a> {
    pub fn new(record: Node<'a>, schema: &RecordSchema) -> Self {
        let list = record.field_list();
        let mut placed = Self {
            items: vec![None; schema.fields.len()],
            strays: Vec::new(),
        };

        if schema.takes_bare_vector && list.items().count() == 3 {
            placed.items[0] = list.brackets().map(|written| Item { key: None, written });
            return placed;
        }

        for (position, item) in list.items().enumerate() {
            let name = match item.key {
                Some(key) => Some(key.text()),
                None => schema.positional.get(position).copied(),
            };
            match name.and_then(|name| schema.position_of(name)) {
                Some(field) if placed.items[field].is_none() => placed.items[field] = Some(item),
                _ => placed.strays.push(item),
            }
        }
        placed
    }

    /// `None` in the file counts as left out.
    pub fn value(&self, field: usize) -> Option<Node<'a>> {
        let value = self.items[field]?.value();
        (value.text() != "None").then_some(value)
    }
}

/// Hands a record's fields to `Record::from_fields`, in the order of its schema.
pub(crate) struct Fields<'a, 'r> {
    record: Node<'a>,
    schema: &'static RecordSchema,
    placed: Placed<'a>,
    /// The fields that a misspelt name was probably meant for.
    misspelt: Vec<&'static str>,
    reader: Reader<'r>,
    next: usize,
    faults: usize,
}

impl Reader<'_> {
    /// Reads `Tag(...)`, or the same without its tag.
    pub fn record<R: Record>(self, node: Node) -> Read<R> {
        let schema = R::schema();
        if node.kind() != NodeKind::Tuple && !node.is_called(schema.tag) {
            return Err(self.wrong_record(node, schema));
        }

        let mut fields = Fields {
            record: node,
            schema,
            placed: Placed::new(node, schema),
            misspelt: Vec::new(),
            reader: self,
            next: 0,
            faults: 0,
        };
        fields.report_strays();
        Ok(R::from_fields(&mut fields))
    }

    /// A record with no field stated, for `node` to be the short form of. It has no required field.
    pub fn record_of_defaults<R: Record>(self, node: Node) -> R {
        let schema = R::schema();
        R::from_fields(&mut Fields {
            record: node,
            schema,
            placed: Placed {
                items: vec![None; schema.fields.len()],
                strays: Vec::new(),
            },
            misspelt: Vec::new(),
            reader: self,
            next: 0,
            faults: 0,
        })
    }
}

impl Fields<'_, '_> {
    fn report_strays(&mut self) {
        let schema = self.schema;
        let tag = schema.tag;
        for item in std::mem::take(&mut self.placed.strays) {
            if self.reader.report.is_full() {
                break;
            }

            let error = match item.key.map(Node::text) {
                Some(name) if schema.position_of(name).is_some() => {
                    Diagnostic::error(format!("the field `{name}` is repeated"))
                }
                Some(name) => {
                    self.misspelt.extend(hints::field_meant(name, schema));
                    hints::unknown_field(name, schema)
                }
                None if schema.positional.is_empty() && !schema.fields.is_empty() => {
                    // Any of the fields may have been meant, so none is blamed for being absent.
                    self.misspelt = schema.fields.iter().map(|field| field.name).collect();
                    Diagnostic::error(format!("a field of `{tag}` is written `name: value`"))
                }
                None => Diagnostic::error(format!("`{tag}` takes no further value"))
                    .suggest("", schema.positional.iter().copied()),
            };
            let marked = item.key.unwrap_or(item.value());
            self.reader.report.add(self.reader.span(marked), error);
        }
    }

    /// Reads the next field. `default` keeps that field's default, which is parsed once.
    pub fn read_next<T: Value>(&mut self, default: &OnceLock<T>) -> Field<T> {
        let field = &self.schema.fields[self.next];
        let node = self.placed.value(self.next);
        self.next += 1;

        let value = match node {
            Some(node) => self.read_stated(field, node),
            None => {
                self.note_absence(field);
                None
            }
        };
        Field {
            value: value.unwrap_or_else(|| default.get_or_init(|| read_default(field)).clone()),
            span: self.reader.span(node.unwrap_or(self.record)),
            is_stated: node.is_some(),
        }
    }

    fn read_stated<T: Value>(&mut self, field: &'static FieldSchema, node: Node) -> Option<T> {
        let report = self.reader.report;
        let errors_before = report.errors();
        let reader = Reader {
            range: field.range,
            field: Some((self.schema, field)),
            ..self.reader
        };
        let result = T::read(node, reader).map_err(|failure| in_field(field, node, failure));

        let value = report.placed(self.reader.span(node), result).ok();
        if report.errors() > errors_before || report.is_full() {
            self.faults += 1;
        }
        value
    }

    fn note_absence(&mut self, field: &FieldSchema) {
        if self.misspelt.contains(&field.name) {
            self.faults += 1;
        } else if field.is_required {
            let marked = self.record.name().unwrap_or(self.record);
            let message = format!("`{}` needs the field `{}`", self.schema.tag, field.name);
            self.reader.report.error(self.reader.span(marked), message);
            self.faults += 1;
        }
    }

    /// How many fields and checks have failed so far.
    pub fn faults(&self) -> usize {
        self.faults
    }

    pub fn origin_since(&self, faults_before: usize) -> Origin {
        Origin {
            span: self.reader.span(self.record),
            is_sound: self.faults == faults_before,
        }
    }

    /// Whether `check` reports no error.
    pub fn passes(&mut self, check: impl FnOnce(&Report)) -> bool {
        let report = self.reader.report;
        let errors_before = report.errors();
        check(report);

        let has_passed = report.errors() == errors_before;
        self.faults += usize::from(!has_passed);
        has_passed
    }
}

/// Puts the field's name before a mismatch of its value, which is `node`.
fn in_field(field: &FieldSchema, node: Node, failure: Failure) -> Failure {
    let name = field.name;
    match failure {
        Failure::Mismatch(mut error) => {
            if field.value_type.is_numeric() && varies(node) {
                error = error.hint(format!("`{name}` takes neither keys nor `Noise`"));
            }
            let message = format!("`{name}`: {}", error.message);
            Failure::New(Diagnostic { message, ..error })
        }
        other => other,
    }
}

/// No input can make this panic, and a test reads the default of every field.
fn read_default<T: Value>(field: &FieldSchema) -> T {
    let value = match field.default {
        Some(text) => read_alone(text, field.range),
        None => T::absent(),
    };
    value.unwrap_or_else(|| panic!("`{}` is declared without a valid default", field.name))
}
