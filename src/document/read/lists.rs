//! Reading lists and maps.

use rustc_hash::FxHashSet;

use super::{Reader, Value, mismatch};
use crate::base::random;
use crate::base::span::Span;
use crate::document::report::{Failure, Read};
use crate::document::schema::Type;
use crate::syntax::{Node, NodeKind};

impl Reader<'_> {
    /// The items that are right. Each of the others is reported.
    pub(super) fn list<T>(self, node: Node, read: impl Fn(Node) -> Read<T>) -> Read<Vec<T>> {
        if !node.is_sequence() || node.items().next().is_some_and(|item| item.key.is_some()) {
            return mismatch("a list in [ ]", node);
        }

        let mut values = Vec::new();
        for item in node.items() {
            if self.report.is_full() {
                return Err(Failure::Reported);
            }
            let item = item.value();
            values.extend(self.report.placed(self.span(item), read(item)).ok());
        }
        Ok(values)
    }
}

impl<T: Value> Value for Vec<T> {
    fn value_type() -> Type {
        Type::List(Box::new(T::value_type()))
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        reader.list(node, |item| T::read(item, reader))
    }
}

/// One `"name": value` of a map. A `Vec` of these is read as a map, in the file's order.
#[derive(Clone, Debug)]
pub(crate) struct Entry<T> {
    pub name: String,
    pub name_span: Span,
    /// None if it is at fault. Its name is still known, so that no use of it is blamed as well.
    pub value: Option<T>,
    pub span: Span,
}

impl<T: Value> Value for Vec<Entry<T>> {
    fn value_type() -> Type {
        Type::Map(Box::new(T::value_type()))
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.kind() != NodeKind::Map {
            return mismatch("a map such as {\"name\": ...}", node);
        }

        let mut entries = Vec::new();
        let mut names = FxHashSet::default();
        for item in node.items() {
            if reader.report.is_full() {
                return Err(Failure::Reported);
            }
            let Some(key) = item.key else { continue };
            let Some(name) = reader.attempt::<String>(key) else {
                continue;
            };
            if !names.insert(name.clone()) {
                reader
                    .report
                    .error(reader.span(key), format!("the key `{name}` is repeated"));
                continue;
            }

            let within_entry = Reader {
                entry_stream: random::mix_text(0, &name),
                ..reader
            };
            entries.push(Entry {
                name,
                name_span: reader.span(key),
                value: within_entry.attempt(item.value()),
                span: reader.span(item.value()),
            });
        }
        Ok(entries)
    }
}
