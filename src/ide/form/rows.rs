//! From values in a text to rows.

use super::{Lines, Row, Track, Widget};
use crate::base::color;
use crate::document::change::KeyList;
use crate::document::path::{Step, then};
use crate::document::schema::{Allowed, FieldSchema, RecordSchema, Type};
use crate::document::walk::{Form, Typed, TypedField};
use crate::document::{Color, Ease, Object, ObjectFields, Record, read_alone};
use crate::syntax::edit::numbers_in;
use crate::syntax::{self, Node, NodeKind};

/// The rest of a longer list, and of a larger thing, is for a text editor.
const MOST_ITEMS: usize = 64;
const MOST_ROWS: usize = 20_000;
/// A larger whole number, such as a seed, would lose digits as a float.
const LARGEST_WHOLE: f64 = 1e15;

pub(super) struct RowReader<'a> {
    lines: &'a Lines<'a>,
    /// False while it reads a default, which is in no file.
    is_in_file: bool,
    count: usize,
}

impl<'a> RowReader<'a> {
    pub fn new(lines: &'a Lines<'a>) -> Self {
        Self {
            lines,
            is_in_file: true,
            count: 0,
        }
    }

    /// Its tag and its fields, without the lists of objects, which the tree shows.
    pub fn record(&mut self, record: &Typed, steps: &[Step]) -> Option<(&'static str, Vec<Row>)> {
        let Form::Record(schema) = record.form() else {
            return None;
        };

        let mut fields = record.fields();
        fields.retain(|field| !holds_objects(&field.value_type));
        fields.sort_by_key(|field| field.item.map_or(usize::MAX, |item| item.range().start));

        let mut rows = Vec::from_iter(fields.into_iter().map(|field| self.field(field, steps)));
        for row in &mut rows {
            row.rank = rank(schema, &row.label);
        }
        if let Some(keys) = KeyList::of(record) {
            for row in &mut rows {
                if let Widget::Keys(track) = &mut row.widget {
                    track.set_mode(keys.mode);
                }
            }
        }
        Some((schema.tag, rows))
    }

    fn field(&mut self, field: TypedField, steps: &[Step]) -> Row {
        let TypedField {
            schema,
            value_type,
            item,
        } = field;
        let mut row = self.row(
            schema.name.to_owned(),
            then(steps, schema.name.into()),
            schema,
            value_type,
        );

        if let Some(item) = item {
            self.fill(&mut row, item.value());
            row.can_be_removed &= !schema.is_required;
        } else if let Some(default) = schema.default.map(syntax::parse)
            && let Some(value) = default.root()
        {
            let was_in_file = std::mem::replace(&mut self.is_in_file, false);
            self.fill(&mut row, value);
            self.is_in_file = was_in_file;
        }
        row
    }

    fn row(
        &mut self,
        label: String,
        steps: Vec<Step>,
        field: &'static FieldSchema,
        value_type: Type,
    ) -> Row {
        self.count += 1;
        let takes_only_text = matches!(value_type, Type::Text | Type::Path);
        Row {
            label,
            steps,
            field,
            rank: 0,
            value_type,
            is_stated: false,
            can_be_removed: false,
            line: None,
            widget: match takes_only_text {
                true => Widget::Text(String::new()),
                false => Widget::Unset,
            },
            text: None,
            children: Vec::new(),
        }
    }

    fn fill(&mut self, row: &mut Row, node: Node) {
        row.is_stated = self.is_in_file;
        row.can_be_removed = self.is_in_file;
        row.line = self.lines.line_of(node.range()).filter(|_| self.is_in_file);

        let value = Typed {
            node,
            value_type: row.value_type.clone(),
        };
        let count = node.items().count();
        let indices = || (0..count.min(MOST_ITEMS)).map(Step::Index);

        row.widget = match value.form() {
            _ if self.count > MOST_ROWS => Widget::Ron,
            Form::Record(_) => {
                let (tag, fields) = self.record(&value, &row.steps).unwrap_or_default();
                row.children = fields;
                Widget::Named(tag)
            }
            Form::List(Type::Number)
                if count <= 4
                    && let Some(values) = numbers(node) =>
            {
                Widget::Vector {
                    values,
                    is_whole: false,
                }
            }
            Form::List(items) => {
                self.add_children(row, &value, indices());
                Widget::List { count, items }
            }
            Form::Map(values) => {
                let names: Vec<String> = node
                    .items()
                    .filter_map(|entry| entry.key?.decode())
                    .collect();
                let steps = names.iter().take(MOST_ITEMS).cloned().map(Step::Name);
                self.add_children(row, &value, steps);
                Widget::Map { names, values }
            }
            Form::Keys(values) => {
                self.add_children(row, &value, indices());
                // A value with keys needs one, and a list of them does not.
                if let ([only], Type::Keyed(_)) = (&mut row.children[..], &row.value_type) {
                    only.can_be_removed = false;
                }
                Widget::Keys(Track::read(&value, values, row.field))
            }
            Form::Key(_) => self.key(row, &value).unwrap_or(Widget::Ron),
            Form::Plain(Type::Vector(_) | Type::Size(_))
                if node.is_sequence() && numbers(node).is_none() =>
            {
                self.add_children(row, &value, indices());
                for (part, axis) in row.children.iter_mut().zip(["x", "y", "z", "w"]) {
                    axis.clone_into(&mut part.label);
                    part.can_be_removed = false;
                }
                Widget::Parts
            }
            Form::Plain(plain) => plain_widget(node, &plain, row.field).unwrap_or(Widget::Ron),
            Form::Wrong => Widget::Ron,
        };

        if row.children.is_empty() {
            row.text = Some(node.text().to_owned());
        }
    }

    fn add_children(&mut self, row: &mut Row, value: &Typed, steps: impl Iterator<Item = Step>) {
        for step in steps {
            let Some(Typed { node, value_type }) = value.child(&step) else {
                continue;
            };
            let label = match &step {
                Step::Name(name) => name.clone(),
                Step::Index(index) => format!("[{index}]"),
            };

            let mut child = self.row(label, then(&row.steps, step), row.field, value_type);
            self.fill(&mut child, node);
            row.children.push(child);
        }
    }

    fn key(&mut self, row: &mut Row, key: &Typed) -> Option<Widget> {
        let time = key.child(&Step::Index(0))?.node.decode()?;
        let ease = match key.child(&Step::Index(2)) {
            Some(ease) => read_alone(ease.node.text(), Allowed::Any)?,
            None => Ease::Linear,
        };

        self.add_children(row, key, [Step::Index(1)].into_iter());
        row.children.first_mut()?.can_be_removed = false;
        Some(Widget::Key { time, ease })
    }
}

/// As in the schema, but what makes an object its kind comes before its clock and its switches.
fn rank(record: &RecordSchema, field: &str) -> usize {
    const PLACEMENT: [&str; 3] = ["position", "rotation", "scale"];

    let is_object = Object::schema()
        .records()
        .any(|kind| kind.name == record.name);
    let is_common = is_object && ObjectFields::schema().position_of(field).is_some();
    let position = record.position_of(field).unwrap_or_default();
    match is_common && !PLACEMENT.contains(&field) {
        true => record.fields.len() + position,
        false => position,
    }
}

fn holds_objects(value_type: &Type) -> bool {
    let is_object =
        |items: &Type| matches!(items, Type::Kinds(kinds) if kinds().name == Object::schema().name);
    matches!(value_type, Type::List(items) if is_object(items))
}

pub(super) fn numbers(node: Node) -> Option<Vec<f64>> {
    numbers_in(node)?.into_iter().map(Node::decode).collect()
}

/// The two ends of `1..2`.
pub(super) fn ends(node: Node) -> Option<[f64; 2]> {
    let mut ends = node.children().filter(|_| node.kind() == NodeKind::Range);
    Some([ends.next()?.decode()?, ends.next()?.decode()?])
}

fn plain_widget(node: Node, plain: &Type, field: &FieldSchema) -> Option<Widget> {
    Some(match plain {
        Type::Boolean => Widget::Toggle(node.decode()?),
        Type::Range if let Some(ends) = ends(node) => Widget::Range(ends),
        Type::Vector(_) | Type::Size(_) if node.is_sequence() => Widget::Vector {
            values: numbers(node).filter(|values| values.len() <= 4)?,
            // Only a region of an image has four parts, and they are pixels too.
            is_whole: matches!(plain, Type::Vector(4)) || field.unit == Some("pixels"),
        },
        Type::Number | Type::Whole | Type::Range | Type::Size(_) => Widget::Number {
            value: node
                .decode()
                .filter(|value: &f64| value.abs() <= LARGEST_WHOLE)?,
            is_whole: matches!(plain, Type::Whole),
        },
        Type::Color => {
            let Color(linear) = read_alone(node.text(), Allowed::Any)?;
            Widget::Color {
                srgb: color::encode_rgba(linear),
                is_numbers: node.is_sequence(),
            }
        }
        Type::Text | Type::Path => Widget::Text(node.decode()?),
        Type::Choice(choice) => {
            let mut options = choice().options.iter();
            Widget::Named(options.find(|option| node.is_called(option.name))?.name)
        }
        _ => return None,
    })
}
