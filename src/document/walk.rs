//! Walking a syntax tree and the schema together, to learn what each value in a text is meant as.
//!
//! It reads nothing and reports nothing, so it serves for text with faults too.

use super::path::Step;
use super::read::{Placed, Value, is_key_list};
use super::schema::{FieldSchema, RecordSchema, Type};
use super::{Document, Ease, Keys, Noise, Object, Record};
use crate::syntax::{Item, Node};

/// A value, and the type of the place that it stands in.
#[derive(Clone)]
pub(crate) struct Typed<'a> {
    pub node: Node<'a>,
    pub value_type: Type,
}

/// Which of the forms that its type allows a value has.
pub(crate) enum Form {
    Record(&'static RecordSchema),
    /// These four hold the type of their values.
    List(Type),
    Map(Type),
    Keys(Type),
    Key(Type),
    /// A number, a vector, a colour, a choice or the like.
    Plain(Type),
    /// None of them.
    Wrong,
}

/// A field of a record, whether that states it or not.
pub(crate) struct TypedField<'a> {
    pub schema: &'static FieldSchema,
    /// That of the schema, except for the `keys` of `Keys`, which are of the field around them.
    pub value_type: Type,
    /// None if it is left out, or is `None`.
    pub item: Option<Item<'a>>,
}

impl<'a> Typed<'a> {
    pub fn scene(node: Node<'a>) -> Self {
        let value_type = Document::value_type();
        Self { node, value_type }
    }

    pub fn object(node: Node<'a>) -> Self {
        let value_type = Object::value_type();
        Self { node, value_type }
    }

    pub fn form(&self) -> Form {
        let node = self.node;
        if let Type::Keyed(plain) = &self.value_type {
            let records = [Keys::schema(), Noise::schema()];
            if let Some(record) = records.into_iter().find(|one| node.is_called(one.tag)) {
                return Form::Record(record);
            }
            if is_key_list(node) {
                return Form::Keys((**plain).clone());
            }
        }

        let alternatives = self.value_type.plain_alternatives();
        match alternatives.into_iter().find(|one| one.has_form_of(node)) {
            Some(Type::Record(record)) => Form::Record(record()),
            Some(Type::Kinds(kinds)) => kinds().find(node).map_or(Form::Wrong, Form::Record),
            Some(Type::List(items)) => Form::List((**items).clone()),
            Some(Type::Map(values)) => Form::Map((**values).clone()),
            Some(Type::Keys(values)) => Form::Keys((**values).clone()),
            Some(Type::Key(value)) => Form::Key((**value).clone()),
            Some(plain) => Form::Plain(plain.clone()),
            None => Form::Wrong,
        }
    }

    /// In the order of the schema. Empty unless it is a record.
    pub fn fields(&self) -> Vec<TypedField<'a>> {
        let Form::Record(record) = self.form() else {
            return Vec::new();
        };
        let placed = Placed::new(self.node, record);

        let field = |(position, schema): (usize, &'static FieldSchema)| TypedField {
            schema,
            value_type: self.field_type(record, schema),
            item: placed.value(position).and(placed.items[position]),
        };
        record.fields.iter().enumerate().map(field).collect()
    }

    /// As `TypedField::value_type`. `record` is its form.
    pub fn field_type(&self, record: &RecordSchema, field: &FieldSchema) -> Type {
        match (&self.value_type, &field.value_type) {
            (Type::Keyed(plain), Type::Keys(_)) if record.name == Keys::schema().name => {
                Type::Keys(plain.clone())
            }
            (_, own) => own.clone(),
        }
    }

    /// What one step leads to, if the text has that.
    pub fn child(&self, step: &Step) -> Option<Self> {
        let (item, value_type) = self.item(step)?;
        let node = item.value();
        Some(Self { node, value_type })
    }

    pub fn at(&self, steps: &[Step]) -> Option<Self> {
        let mut steps = steps.iter();
        steps.try_fold(self.clone(), |value, step| value.child(step))
    }

    /// The item that one step leads to, and the type of its value.
    pub fn item(&self, step: &Step) -> Option<(Item<'a>, Type)> {
        let index = match step {
            Step::Name(name) => return self.named_item(name),
            Step::Index(index) => *index,
        };
        let value_type = self.item_type(&self.form(), index)?;
        Some((self.node.items().nth(index)?, value_type))
    }

    /// Of the item at `index` of a sequence, whether the text has so many or not. `form` is its own.
    pub fn item_type(&self, form: &Form, index: usize) -> Option<Type> {
        Some(match form {
            Form::List(items) => items.clone(),
            Form::Keys(values) => Type::Key(Box::new(values.clone())),
            Form::Key(value) => [Type::Number, value.clone(), Ease::value_type()]
                .get(index)?
                .clone(),
            Form::Plain(Type::Vector(_) | Type::Size(_)) if self.value_type.takes_keys() => {
                Type::Keyed(Box::new(Type::Number))
            }
            Form::Plain(Type::Vector(_) | Type::Size(_) | Type::Color) => Type::Number,
            _ => return None,
        })
    }

    fn named_item(&self, name: &str) -> Option<(Item<'a>, Type)> {
        if let Form::Map(values) = self.form() {
            let is_wanted = |item: &Item| {
                let key = item.key.and_then(Node::decode::<String>);
                key.is_some_and(|key| key == name)
            };
            return Some((self.node.items().find(is_wanted)?, values));
        }

        let mut fields = self.fields().into_iter();
        let field = fields.find(|field| field.schema.name == name)?;
        Some((field.item?, field.value_type))
    }
}
