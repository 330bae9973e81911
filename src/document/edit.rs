//! Edits by field path. They are made on the text, so comments and layout stay as they are.

use super::path::{Step, quoted};
use super::read::{Placed, Value, expected, is_key_list, key_list_of, unknown_field};
use super::schema::{RecordSchema, Type};
use super::walk::Typed;
use super::{Ease, Keys, Noise, Record};
use crate::base::diagnostic::{DECIMAL_COMMA, Diagnostic, Result, has_comma_between_digits};
use crate::io::files::Source;
use crate::syntax::edit::{self, Splice};
use crate::syntax::{self, Item, Node, NodeKind};

/// The change that puts `value` where `steps` lead from `start`.
pub(super) fn set(start: &Typed, steps: &[Step], value: &str) -> Result<Splice> {
    Editor { value }.edit(start.node, &start.value_type, steps)
}

/// As `set`, with steps that start at the field `name` of `record`, which may be left out.
pub(super) fn set_in_field(
    record: Node,
    schema: &RecordSchema,
    name: &str,
    steps: &[Step],
    value: &str,
) -> Result<Splice> {
    Editor { value }.edit_field(record, schema, name, steps)
}

/// For a path that leads to no value.
pub(super) fn nowhere(message: String) -> Diagnostic {
    Diagnostic::error(message).into_misuse()
}

/// Follows steps through the tree and the schema together, and puts `value` at their end.
#[derive(Clone, Copy)]
struct Editor<'v> {
    value: &'v str,
}

impl Editor<'_> {
    fn edit(self, node: Node, value_type: &Type, steps: &[Step]) -> Result<Splice> {
        let Some((step, rest)) = steps.split_first() else {
            return Ok(edit::replace(node, &self.value_as(value_type)?));
        };

        if let Type::Keyed(plain) = value_type
            && let Some(edited) = self.edit_keyed(node, plain, step, rest)
        {
            return edited;
        }

        let mut alternatives = value_type.alternatives().iter();
        match (alternatives.find(|one| one.has_form_of(node)), step) {
            (Some(Type::Record(record)), Step::Name(name)) => {
                self.edit_field(node, record(), name, rest)
            }
            (Some(Type::Kinds(kinds)), Step::Name(name)) if let Some(kind) = kinds().find(node) => {
                self.edit_field(node, kind, name, rest)
            }
            (Some(Type::Map(values)), Step::Name(name)) => {
                self.edit_entry(node, values, name, rest)
            }
            (Some(Type::List(items)), &Step::Index(index)) => {
                self.edit_list(node, items, index, rest)
            }
            (Some(Type::Keys(values)), &Step::Index(index)) => {
                self.edit_list(node, &Type::Key(values.clone()), index, rest)
            }
            (Some(Type::Key(value)), &Step::Index(index)) => {
                const EASE: usize = 2;
                match index {
                    0 => self.edit(item_at(node, index)?, &Type::Number, rest),
                    EASE => self.edit_list(node, &Ease::value_type(), index, rest),
                    _ => self.edit(item_at(node, index)?, value, rest),
                }
            }
            (Some(Type::Vector(_) | Type::Size(_) | Type::Color), &Step::Index(index))
                if node.is_sequence() =>
            {
                let part = Type::Keyed(Box::new(Type::Number));
                self.edit(item_at(node, index)?, &part, rest)
            }
            (Some(&Type::Size(parts)), Step::Index(_)) => {
                let spelt_out = format!("({})", vec![node.text(); parts].join(", "));
                Ok(edit::replace(
                    node,
                    &self.edit_text(&spelt_out, value_type, steps)?,
                ))
            }
            _ => Err(dead_end(node, value_type, step)),
        }
    }

    /// None if `node` is a plain value. `plain` is the type of a key's value.
    fn edit_keyed(
        self,
        node: Node,
        plain: &Type,
        step: &Step,
        rest: &[Step],
    ) -> Option<Result<Splice>> {
        let keys = Type::Keys(Box::new(plain.clone()));
        let record = [Keys::schema(), Noise::schema()]
            .into_iter()
            .find(|record| node.is_called(record.tag));

        match (record, step) {
            (Some(_), Step::Name(name))
                if name == "keys"
                    && let Some(list) = key_list_of(node) =>
            {
                Some(self.edit(list, &keys, rest))
            }
            (Some(record), Step::Name(name)) => Some(self.edit_field(node, record, name, rest)),
            (None, &Step::Index(index)) if is_key_list(node) => {
                let key = Type::Key(Box::new(plain.clone()));
                Some(self.edit_list(node, &key, index, rest))
            }
            _ => None,
        }
    }

    /// As `edit`, on a value that is not in the file yet.
    fn edit_text(self, text: &str, value_type: &Type, steps: &[Step]) -> Result<String> {
        let tree = syntax::parse(text);
        let splice = tree
            .root()
            .map(|root| self.edit(root, value_type, steps))
            .transpose()?;
        Ok(edit::apply(text, Vec::from_iter(splice)))
    }

    fn edit_field(
        self,
        record: Node,
        schema: &RecordSchema,
        name: &str,
        rest: &[Step],
    ) -> Result<Splice> {
        let Some(position) = schema.position_of(name) else {
            return Err(unknown_field(name, schema).into_misuse());
        };
        let field = &schema.fields[position];
        let placed = Placed::new(record, schema);
        if let Some(stated) = placed.value(position) {
            return self.edit(stated, &field.value_type, rest);
        }

        let text = if rest.is_empty() {
            self.value_as(&field.value_type)?
        } else {
            let start = field
                .default
                .map(str::to_owned)
                .or_else(|| empty(&field.value_type));
            let start = start.ok_or_else(|| {
                nowhere(format!("`{name}` is not set, so it has no `{}`", rest[0]))
                    .hint(format!("give `{name}` a whole value"))
            })?;
            self.edit_text(&start, &field.value_type, rest)?
        };

        Ok(match placed.items[position] {
            Some(stated_as_none) => edit::replace(stated_as_none.value(), &text),
            None => insert_field(record, schema, &placed, position, &text),
        })
    }

    fn edit_entry(self, map: Node, values: &Type, name: &str, rest: &[Step]) -> Result<Splice> {
        let mut names = Vec::new();
        for item in map.items() {
            match item.key.and_then(Node::decode::<String>) {
                Some(key) if key == name => return self.edit(item.value(), values, rest),
                key => names.extend(key),
            }
        }

        // A slip in the middle of a path must not make a new entry that nothing uses.
        if !rest.is_empty() {
            let error = nowhere(format!("there is no entry named `{name}`"));
            return Err(error.suggest(name, names.iter().map(String::as_str)));
        }
        Ok(append(map, Some(&quoted(name)), &self.value_as(values)?))
    }

    /// The index after the last adds an item.
    fn edit_list(self, list: Node, items: &Type, index: usize, rest: &[Step]) -> Result<Splice> {
        if rest.is_empty() && index == list.items().count() {
            return Ok(append(list, None, &self.value_as(items)?));
        }
        self.edit(item_at(list, index)?, items, rest)
    }

    /// The value as RON. It gets quotes if the field takes text and it is nothing else that the
    /// field takes.
    fn value_as(self, value_type: &Type) -> Result<String> {
        let source = Source::new("", self.value);
        let tree = syntax::parse(self.value);
        let checked = syntax::check(&source, &tree);
        // What ron accepts before a value, such as `#![enable(...)]`, is left behind.
        let valid = tree.root().filter(|_| checked.is_ok());

        let is_text = |one: &Type| matches!(one, Type::Text | Type::Path | Type::Color | Type::Any);
        let takes_text = value_type.alternatives().iter().any(is_text);
        if let Some(written) = valid {
            let value = Item { key: None, written }.value();
            let suits = match value_type {
                Type::Any => !is_bare_text(value),
                _ => value_type.has_form_of(value),
            };
            if !takes_text || value.text() == "None" || suits {
                return Ok(written.text().to_owned());
            }
        }
        if takes_text && !self.value.starts_with('"') {
            return Ok(quoted(self.value));
        }

        let comma = has_comma_between_digits(self.value) && !self.value.contains(['(', '[']);
        let error = Diagnostic::error("this is not one whole RON value");
        let hint = checked.err().and_then(|error| error.hint);
        Err(error.hint_if(comma.then_some(DECIMAL_COMMA)).hint_if(hint))
    }
}

/// Whether it starts with a name that is none of the format's, as `cyan` and `rgb(1, 2, 3)` do.
fn is_bare_text(value: Node) -> bool {
    let is_lower_case = |name: Node| name.text().starts_with(char::is_lowercase);
    value.name().is_some_and(is_lower_case) && value.decode::<bool>().is_none()
}

/// What a value starts as when a path leads through it, if there is only one choice.
fn empty(value_type: &Type) -> Option<String> {
    value_type.alternatives().iter().find_map(|one| match one {
        Type::Record(record) => Some(format!("{}()", record().tag)),
        Type::List(_) => Some("[]".to_owned()),
        _ => None,
    })
}

fn item_at(list: Node<'_>, index: usize) -> Result<Node<'_>> {
    list.items().nth(index).map(Item::value).ok_or_else(|| {
        let count = list.items().count();
        nowhere(format!(
            "there is no item {index}: there are {count}, counted from 0"
        ))
    })
}

fn dead_end(node: Node, value_type: &Type, step: &Step) -> Diagnostic {
    let error = expected(&format!("a value that has `{step}`"), node).into_misuse();
    let may_be_material = value_type
        .records()
        .iter()
        .any(|record| record.tag == "Material");

    match node.decode::<String>() {
        Some(name) if may_be_material => {
            let material = Step::Name(name);
            error.hint(format!(
                "a named material is at `scene.materials{material}{step}`"
            ))
        }
        _ if node.is_sequence() && matches!(step, Step::Name(_)) => {
            error.hint("its items are `[0]`, `[1]` and so on")
        }
        _ => error.hint("set the whole value"),
    }
}

fn append(list: Node, key: Option<&str>, value: &str) -> Splice {
    match list.items().last() {
        Some(last) => edit::insert_after(last, key, value),
        None => edit::insert_first(list, key, value),
    }
}

/// Adds the field at `position` of the schema, after the nearest one that comes before it there.
fn insert_field(
    record: Node,
    schema: &RecordSchema,
    placed: &Placed,
    position: usize,
    value: &str,
) -> Splice {
    let name = schema.fields[position].name;
    let list = record.field_list();
    let Some(first) = list.items().next() else {
        return edit::insert_first(list, Some(name), value);
    };

    // A value names all of its fields or none.
    if first.key.is_none() {
        return if schema.positional.get(list.items().count()) == Some(&name) {
            append(list, None, value)
        } else {
            edit::name_items_and_append(list, &schema.positional, name, value)
        };
    }

    // After a long list, such as `children`, it would be far from the others.
    let is_short = |item: &Item| {
        let value = item.value();
        value.kind() != NodeKind::List
            || value.items().all(|item| item.value().brackets().is_none())
    };
    let earlier = placed.items[..position]
        .iter()
        .flatten()
        .copied()
        .rfind(is_short);
    edit::insert_after(earlier.unwrap_or(first), Some(name), value)
}
