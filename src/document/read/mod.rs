//! From a syntax tree to a document.

mod fields;
mod hints;
mod keys;
mod lists;
mod scalars;
mod text;

use std::ops::Deref;
use std::sync::Arc;

pub(super) use fields::{Fields, Placed};
pub(super) use hints::unknown_field;
pub(super) use keys::{is_key_list, key_list_of, varies};
pub(crate) use lists::Entry;
pub(super) use scalars::{blame_decimal_comma, numbers};
pub(crate) use text::check_text;

use super::Document;
use super::report::{Failure, Read, Report};
use super::schema::{Allowed, FieldSchema, RecordSchema, Type};
use crate::base::diagnostic::Diagnostic;
use crate::base::span::Span;
use crate::io::files::Source;
use crate::syntax::{self, Node};

/// Reads the report's source. An error here is one that leaves nothing to read, and all others go
/// into the report. The document is None if the text is no scene at all.
pub(crate) fn read(report: &Report) -> Result<Option<Document>, Diagnostic> {
    let source = &report.source;
    let tree = syntax::parse(&source.text);
    let root = text::check_outline(source, &tree)?;

    let reader = Reader::new(report);
    syntax::check_while(source, &tree, || reader.attempt(root))
}

/// Reads a value that is in no scene, such as a default. None if it is at fault.
pub(crate) fn read_alone<T: Value>(text: &str, range: Allowed) -> Option<T> {
    let report = Report::new(Arc::new(Source::new("", text)));
    let tree = syntax::parse(text);
    T::read(tree.root()?, Reader::new(&report).within(range)).ok()
}

/// A type that a field can have.
pub(crate) trait Value: Clone {
    const IS_REQUIRED: bool = false;

    fn value_type() -> Type;

    fn read(node: Node, reader: Reader) -> Read<Self>;

    /// What a field holds that is left out or at fault, if the type needs no default.
    fn absent() -> Option<Self> {
        None
    }
}

/// What `record!` declares.
pub(crate) trait Record: Sized {
    fn schema() -> &'static RecordSchema;

    fn from_fields(fields: &mut Fields) -> Self;

    fn origin(&self) -> Origin;

    /// Reports broken rules between fields. A record with rules has its own method of this name.
    fn check(&self, _report: &Report) {}

    fn span(&self) -> Span {
        self.origin().span
    }

    /// False if a default stands in for a bad value, or a rule is broken. What is worked out
    /// from such a record may be wrong, and must not be reported as a further fault.
    fn is_sound(&self) -> bool {
        self.origin().is_sound
    }
}

/// What `kinds!` declares.
pub(crate) trait Kinds {
    fn origin(&self) -> Origin;
}

/// Where a record is written, and whether all of it is right.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub span: Span,
    pub is_sound: bool,
}

/// A value, and where it is written.
#[derive(Clone, Debug)]
pub(crate) struct Field<T> {
    pub value: T,
    /// For a default, that of the record.
    pub span: Span,
    pub is_stated: bool,
}

impl<T> Deref for Field<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Field<T> {
    /// None for a default.
    pub fn stated_span(&self) -> Option<Span> {
        self.is_stated.then_some(self.span)
    }

    /// Its own span if it is stated, and else that of `other`.
    pub fn span_or<U>(&self, other: &Field<U>) -> Span {
        if self.is_stated {
            self.span
        } else {
            other.span
        }
    }
}

/// A value that a scene must state. It is absent only in a record that is not sound.
#[derive(Clone, Debug)]
pub(crate) struct Required<T>(Option<T>);

impl<T> Required<T> {
    pub fn get(&self) -> Read<&T> {
        self.0.as_ref().ok_or(Failure::Reported)
    }
}

/// What a value is read with.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'r> {
    pub report: &'r Report,
    /// Of the field that the value belongs to.
    pub range: Allowed,
    /// That field, and the record that it is in.
    field: Option<(&'static RecordSchema, &'static FieldSchema)>,
    /// Tells the noise in one entry of a map from that in another.
    entry_stream: u64,
}

impl<'r> Reader<'r> {
    fn new(report: &'r Report) -> Self {
        Self {
            report,
            range: Allowed::Any,
            field: None,
            entry_stream: 0,
        }
    }

    pub fn within(self, range: Allowed) -> Self {
        Self { range, ..self }
    }

    pub fn span(self, node: Node) -> Span {
        self.report.span(node.range())
    }

    /// Reads a value, and reports a fault at it.
    fn attempt<T: Value>(self, node: Node) -> Option<T> {
        self.report
            .placed(self.span(node), T::read(node, self))
            .ok()
    }
}

/// An error that says what was wanted in the place of `found`.
pub(super) fn expected(what: &str, found: Node) -> Diagnostic {
    const MOST_QUOTED: usize = 40;
    let text = found.text();
    let first_line = text.lines().next().unwrap_or_default();
    let shown: String = first_line.chars().take(MOST_QUOTED).collect();
    let more = if shown.len() < text.len() { "..." } else { "" };
    Diagnostic::error(format!("expected {what}, found `{shown}{more}`"))
}

pub(super) fn mismatch<T>(what: &str, found: Node) -> Read<T> {
    Err(Failure::Mismatch(expected(what, found)))
}

impl<T: Value> Value for Option<T> {
    fn value_type() -> Type {
        T::value_type()
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        T::read(node, reader).map(Some)
    }

    fn absent() -> Option<Self> {
        Some(None)
    }
}

impl<T: Value> Value for Required<T> {
    const IS_REQUIRED: bool = true;

    fn value_type() -> Type {
        T::value_type()
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        Ok(Self(Some(T::read(node, reader)?)))
    }

    fn absent() -> Option<Self> {
        Some(Self(None))
    }
}

/// For an item of a list that a later fault may be placed at.
impl<T: Value> Value for Field<T> {
    fn value_type() -> Type {
        T::value_type()
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        Ok(Self {
            value: T::read(node, reader)?,
            span: reader.span(node),
            is_stated: true,
        })
    }
}

impl<T: Value> Value for Box<T> {
    fn value_type() -> Type {
        T::value_type()
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        T::read(node, reader).map(Box::new)
    }
}

impl<R: Record> Record for Box<R> {
    fn schema() -> &'static RecordSchema {
        R::schema()
    }

    fn from_fields(fields: &mut Fields) -> Self {
        Box::new(R::from_fields(fields))
    }

    fn origin(&self) -> Origin {
        R::origin(self)
    }
}
