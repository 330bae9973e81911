//! A place for a value, and what the schema says belongs there. The value need not be typed yet.

use std::sync::Arc;

use super::draft::Draft;
use super::set_path;
use crate::document::path::Step;
use crate::document::schema::{FieldSchema, RecordSchema, Referent, Type};
use crate::document::walk::{Form, Typed};
use crate::io::files::Source;
use crate::syntax::{Item, Node, NodeKind};

#[derive(Clone)]
pub(super) struct Site<'a> {
    pub key: Option<Node<'a>>,
    pub node: Option<Node<'a>>,
    /// `Any` where the schema has no place for it.
    pub value_type: Type,
    /// The nearest field that it is all or part of.
    pub field: Option<&'static FieldSchema>,
    /// From the value that holds it.
    pub step: Step,
    /// Within a use's `set`, the scene that the value is put into. Its names and paths count there.
    pub home: Option<Arc<Source>>,
    /// For a `set`, its `Use`; for that of a shot, the scene.
    pub used: Option<Node<'a>>,
}

impl<'a> Site<'a> {
    pub fn of_scene(draft: Draft<'a>) -> Self {
        Self {
            key: None,
            node: Some(draft.root),
            value_type: Typed::scene(draft.root).value_type,
            field: None,
            step: Step::Index(0),
            home: None,
            used: None,
        }
    }

    pub fn typed(&self) -> Option<Typed<'a>> {
        let value_type = self.value_type.clone();
        self.node.map(|node| Typed { node, value_type })
    }

    pub fn form(&self) -> Form {
        self.typed().map_or(Form::Wrong, |typed| typed.form())
    }

    pub fn record(&self) -> Option<&'static RecordSchema> {
        match self.form() {
            Form::Record(record) => Some(record),
            _ => None,
        }
    }

    /// What its strings name.
    pub fn referent(&self) -> Option<Referent> {
        let takes_text = self.takes(|one| matches!(one, Type::Text));
        self.field.filter(|_| takes_text)?.refers_to
    }

    pub fn takes(&self, is_wanted: impl Fn(&Type) -> bool) -> bool {
        self.value_type
            .plain_alternatives()
            .into_iter()
            .any(is_wanted)
    }

    /// The brackets that hold its items.
    pub fn brackets(&self) -> Option<Node<'a>> {
        match self.record() {
            Some(_) => self.node?.field_list().brackets(),
            None => self.node?.brackets(),
        }
    }

    /// The site of its item at `index`, which is None if that is still to be typed.
    pub fn child(&self, draft: Draft<'a>, index: usize, item: Option<Item<'a>>) -> Self {
        self.child_in(&self.form(), draft, index, item)
    }

    /// The sites of all its items. `form` is its own, which takes a pass over a list to find.
    pub fn children(&self, form: &Form, draft: Draft<'a>) -> Vec<Self> {
        let items = self.brackets().into_iter().flat_map(Node::items);
        let child = |(index, item)| self.child_in(form, draft, index, Some(item));
        items.enumerate().map(child).collect()
    }

    fn child_in(
        &self,
        form: &Form,
        draft: Draft<'a>,
        index: usize,
        item: Option<Item<'a>>,
    ) -> Self {
        let value = item.map(Item::value);
        let mut child = Self {
            key: item.and_then(|item| item.key),
            node: value.filter(|node| node.kind() != NodeKind::Missing),
            value_type: Type::Any,
            field: self.field,
            step: Step::Index(index),
            home: self.home.clone(),
            used: None,
        };
        let Some(typed) = self.typed() else {
            return child;
        };

        match form {
            Form::Record(record) => child.enter_field(draft.root, &typed, record, index),
            Form::Map(values) => {
                let name: String = child.key.and_then(Node::decode).unwrap_or_default();
                child.value_type = values.clone();
                if let Some(target) = self
                    .used
                    .and_then(|used| set_path::follow(draft, used, &name))
                {
                    child.value_type = target.value_type;
                    child.field = target.field;
                    child.home = Some(target.written.source);
                }
                child.step = Step::Name(name);
            }
            _ => child.value_type = typed.item_type(form, index).unwrap_or(Type::Any),
        }
        child
    }

    fn enter_field(
        &mut self,
        scene: Node<'a>,
        holder: &Typed<'a>,
        record: &'static RecordSchema,
        index: usize,
    ) {
        let positional = record.positional.get(index).copied();
        let name = self.key.map(Node::text).or(positional).unwrap_or_default();

        self.step = Step::Name(name.to_owned());
        self.field = record.position_of(name).map(|at| &record.fields[at]);
        if let Some(field) = self.field {
            self.value_type = holder.field_type(record, field);
            self.used = match field.refers_to {
                Some(Referent::UsedField) => Some(holder.node),
                Some(Referent::OwnField) => Some(scene),
                _ => None,
            };
        }
    }

    /// Asks about the scene in which its value counts.
    pub fn at_home<T>(&self, draft: Draft, question: impl FnOnce(Draft) -> Option<T>) -> Option<T> {
        match &self.home {
            Some(home) => draft.in_other(home, question),
            None => question(draft),
        }
    }
}
