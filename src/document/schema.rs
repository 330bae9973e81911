//! The format as data: what `record!`, `kinds!` and `choice!` say about each type and field.

use super::read::varies;
use crate::base::limits;
use crate::syntax::{Node, NodeKind};

/// Squares of larger numbers overflow single precision.
pub(super) const LARGEST: f64 = 1e15;

/// What may be written for a value. Declared types are behind functions, as they hold each other.
#[derive(Clone, Debug)]
pub(crate) enum Type {
    Boolean,
    Number,
    Whole,
    /// A number, or a range such as `1..2`.
    Range,
    /// So many numbers in brackets.
    Vector(usize),
    /// As a vector, or one number for all of its parts.
    Size(usize),
    Color,
    Text,
    Path,
    /// A value for a field that is named elsewhere.
    Any,
    List(Box<Type>),
    /// From names to values.
    Map(Box<Type>),
    /// The value itself, or keys of it, or `Noise`.
    Keyed(Box<Type>),
    /// A list of `(time, value)`.
    Keys(Box<Type>),
    /// One `(time, value)` or `(time, value, ease)`.
    Key(Box<Type>),
    Record(fn() -> &'static RecordSchema),
    Kinds(fn() -> &'static KindsSchema),
    Choice(fn() -> &'static ChoiceSchema),
    /// The first of these whose form the value has.
    Either(Vec<Type>),
}

impl Type {
    /// Whether `value` has the outward form of this type. It may still be wrong inside.
    pub fn has_form_of(&self, value: Node) -> bool {
        let is_number = || value.decode::<f64>().is_some();
        let is_string = value.kind() == NodeKind::String;
        let has_fields = || value.field_list().items().any(|item| item.key.is_some());

        match self {
            Self::Any => true,
            Self::Boolean => value.decode::<bool>().is_some(),
            Self::Number | Self::Whole => is_number(),
            Self::Range => is_number() || value.kind() == NodeKind::Range,
            Self::Size(_) => is_number() || value.is_sequence(),
            Self::Color => is_string || value.is_sequence(),
            Self::Text | Self::Path => is_string,
            Self::Keyed(plain) => varies(value) || plain.has_form_of(value),
            Self::Map(_) => value.kind() == NodeKind::Map,
            Self::Vector(_) | Self::List(_) | Self::Keys(_) | Self::Key(_) => {
                value.is_sequence() && !has_fields()
            }
            Self::Record(record) => {
                value.kind() == NodeKind::Tuple || value.is_called(record().tag)
            }
            Self::Kinds(kinds) => kinds().find(value).is_some(),
            Self::Choice(choice) => choice().options.iter().any(|one| value.is_called(one.name)),
            Self::Either(types) => types.iter().any(|one| one.has_form_of(value)),
        }
    }

    /// Whether it is made of numbers, and yet takes no keys.
    pub fn is_numeric(&self) -> bool {
        matches!(
            self,
            Self::Number
                | Self::Whole
                | Self::Range
                | Self::Vector(_)
                | Self::Size(_)
                | Self::Color
        )
    }

    /// Whether it, or a value in a map of it, can change with time.
    pub fn takes_keys(&self) -> bool {
        match self {
            Self::Keyed(_) | Self::Keys(_) => true,
            Self::Map(values) => values.takes_keys(),
            _ => false,
        }
    }

    /// The types that are neither `Either` nor `Keyed`, of which a value without keys is one.
    pub fn alternatives(&self) -> &[Type] {
        match self {
            Self::Keyed(plain) => plain.alternatives(),
            Self::Either(types) => types,
            one => std::slice::from_ref(one),
        }
    }

    /// As `alternatives`, also where one of those has alternatives of its own.
    pub fn plain_alternatives(&self) -> Vec<&Type> {
        match self {
            Self::Keyed(plain) => plain.plain_alternatives(),
            Self::Either(types) => types.iter().flat_map(Self::plain_alternatives).collect(),
            one => vec![one],
        }
    }

    /// The records that a value may be.
    pub fn records(&self) -> Vec<&'static RecordSchema> {
        match self {
            Self::Record(record) => vec![record()],
            Self::Kinds(kinds) => kinds().records().collect(),
            Self::Keyed(plain) => plain.records(),
            Self::Either(types) => types.iter().flat_map(Self::records).collect(),
            _ => Vec::new(),
        }
    }
}

/// Which numbers a field takes. It applies to each part of a vector, and to both ends of a range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Allowed {
    Any,
    Positive,
    NotNegative,
    NotZero,
    AtLeast(f64),
    Between(f64, f64),
    /// A time or a span of time, up to the limit on times.
    Time,
    PositiveTime,
    /// A time that may be negative.
    SignedTime,
}

impl Allowed {
    /// The least and the greatest number, where there is one. Both are allowed.
    pub fn bounds(self) -> (Option<f64>, Option<f64>) {
        let latest = Some(limits::TIME.most as f64);
        match self {
            Self::Any | Self::NotZero => (None, None),
            Self::Positive => (Some(1.0 / LARGEST), None),
            Self::NotNegative => (Some(0.0), None),
            Self::AtLeast(min) => (Some(min), None),
            Self::Between(min, max) => (Some(min), Some(max)),
            Self::Time => (Some(0.0), latest),
            Self::PositiveTime => (Some(1.0 / LARGEST), latest),
            Self::SignedTime => (latest.map(|latest| -latest), latest),
        }
    }

    /// What follows "a number" in a message.
    pub fn wording(self) -> String {
        match self {
            Self::Any => String::new(),
            Self::SignedTime => format!(" from -{0} to {0}", limits::TIME.most),
            Self::Positive | Self::PositiveTime => " greater than 0".into(),
            Self::NotNegative | Self::Time => " that is not negative".into(),
            Self::NotZero => " that is not zero".into(),
            Self::AtLeast(min) => format!(" of at least {min}"),
            Self::Between(min, max) => format!(" from {min} to {max}"),
        }
    }
}

/// What a string in a field is the name of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Referent {
    Object,
    Camera,
    Material,
    Atlas,
    /// Of the atlas that the same record names.
    Frame,
    /// A tag of that atlas, or frames of it.
    Frames,
    /// Of the object's model.
    Clip,
    /// Of the model of the object's parent.
    Node,
    /// The keys of the map are paths to fields of the used scene.
    UsedField,
    /// The keys of the map are paths to fields of this scene.
    OwnField,
}

/// A field. Its methods of one argument are the options that a declaration may give.
#[derive(Clone, Debug)]
pub(crate) struct FieldSchema {
    pub name: &'static str,
    pub doc: String,
    pub value_type: Type,
    /// As it is written in a scene.
    pub default: Option<&'static str>,
    pub is_required: bool,
    pub range: Allowed,
    pub unit: Option<&'static str>,
    pub refers_to: Option<Referent>,
    /// What other tools call it.
    pub also_called: Vec<&'static str>,
    /// The name of the record that declares it, which another may include. The manual groups by it.
    #[cfg(test)]
    pub declared_in: &'static str,
}

impl FieldSchema {
    /// Whether the times of its keys are shares of a life, and not seconds.
    pub fn runs_over_life(&self) -> bool {
        self.name.ends_with("_over_life")
    }

    pub(super) fn range(self, range: Allowed) -> Self {
        Self { range, ..self }
    }

    pub(super) fn unit(self, unit: &'static str) -> Self {
        Self {
            unit: Some(unit),
            ..self
        }
    }

    pub(super) fn refers_to(self, referent: Referent) -> Self {
        Self {
            refers_to: Some(referent),
            ..self
        }
    }

    pub(super) fn also_called<const N: usize>(self, names: [&'static str; N]) -> Self {
        Self {
            also_called: names.into(),
            ..self
        }
    }
}

/// A value with named fields. Its methods of one argument are a declaration's options.
#[derive(Debug)]
pub(crate) struct RecordSchema {
    /// Unique among all types.
    pub name: &'static str,
    /// The word before its brackets in a scene.
    pub tag: &'static str,
    pub doc: String,
    /// Those that it includes, then its own.
    pub fields: Vec<FieldSchema>,
    /// The fields that values without names stand for, in order. Empty if names are needed.
    pub positional: Vec<&'static str>,
    /// Whether its one vector may share its brackets, as in `Constant(1, 0, 0)`.
    pub takes_bare_vector: bool,
    pub also_called: Vec<&'static str>,
}

impl RecordSchema {
    pub(super) fn positional<const N: usize>(self, names: [&'static str; N]) -> Self {
        Self {
            positional: names.into(),
            ..self
        }
    }

    pub(super) fn takes_bare_vector(self, takes_bare_vector: bool) -> Self {
        Self {
            takes_bare_vector,
            ..self
        }
    }

    pub(super) fn also_called<const N: usize>(self, names: [&'static str; N]) -> Self {
        Self {
            also_called: names.into(),
            ..self
        }
    }

    pub fn position_of(&self, field: &str) -> Option<usize> {
        self.fields.iter().position(|known| known.name == field)
    }
}

/// One of several records, told apart by their tags.
#[derive(Debug)]
pub(crate) struct KindsSchema {
    pub name: &'static str,
    pub doc: String,
    pub kinds: Vec<fn() -> &'static RecordSchema>,
}

impl KindsSchema {
    pub fn records(&self) -> impl Iterator<Item = &'static RecordSchema> {
        self.kinds.iter().map(|kind| kind())
    }

    /// The kind that `value` is.
    pub fn find(&self, value: Node) -> Option<&'static RecordSchema> {
        let tag = value.name()?.text();
        self.records().find(|record| record.tag == tag)
    }
}

/// One of several bare words.
#[derive(Debug)]
pub(crate) struct ChoiceSchema {
    pub name: &'static str,
    pub doc: String,
    pub options: Vec<OptionSchema>,
}

#[derive(Debug)]
pub(crate) struct OptionSchema {
    pub name: &'static str,
    pub doc: String,
    pub also_called: Vec<&'static str>,
}

/// The lines of a doc comment as one paragraph.
pub(super) fn paragraph(lines: &[&str]) -> String {
    let trimmed: Vec<&str> = lines.iter().map(|line| line.trim()).collect();
    trimmed.join(" ")
}

/// `EnvironmentSource` is "environment source".
pub(crate) fn name_in_words(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !words.is_empty() {
            words.push(' ');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}
