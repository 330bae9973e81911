//! Following a path of a use's `set` through the used scene, or of a shot's through its own.

use super::draft::{Draft, entries};
use crate::document::path::{Assignment, Root, Step};
use crate::document::schema::{FieldSchema, Type};
use crate::document::walk::{Form, Typed};
use crate::io::files::Excerpt;
use crate::scene::USED_FIELDS;
use crate::syntax::Node;

/// What a path leads to.
pub(super) struct Target {
    pub value_type: Type,
    pub field: Option<&'static FieldSchema>,
    /// The last thing on the way that the used scene states.
    pub written: Excerpt,
    /// What a further step can name, if it is a record or else a map.
    pub fields: Vec<&'static FieldSchema>,
    pub entries: Vec<String>,
}

/// Asks about the scene that the `set` of `used` changes.
pub(super) fn within<T>(
    draft: Draft,
    used: Node,
    question: impl FnOnce(Draft) -> Option<T>,
) -> Option<T> {
    if is_own(draft, used) {
        return question(draft);
    }
    draft.in_other(&draft.used_source(used)?, question)
}

fn is_own(draft: Draft, used: Node) -> bool {
    used.range() == draft.root.range()
}

/// `path` may be just an object's name or `scene`.
pub(super) fn follow(draft: Draft, used: Node, path: &str) -> Option<Target> {
    // An assignment needs a step, so one is lent to it.
    let mut assignment: Assignment = format!("{path}.lent=").parse().ok()?;
    assignment.steps.pop();
    let steps = &assignment.steps;

    let from_object = |scene: Draft, name: &str| {
        let named = scene.objects().into_iter().find(|own| own.name == name)?;
        walk(
            scene,
            Typed::object(named.object.node),
            named.heading(),
            steps,
        )
    };
    within(draft, used, |scene| match &assignment.root {
        Root::Object(name) => scene.through_uses(name, &from_object),
        Root::Scene => {
            let mut target = walk(scene, Typed::scene(scene.root), 0..0, steps)?;
            if steps.is_empty() && !is_own(draft, used) {
                target
                    .fields
                    .retain(|field| USED_FIELDS.contains(&field.name));
            }
            Some(target)
        }
    })
}

fn walk(
    scene: Draft,
    start: Typed,
    heading: std::ops::Range<usize>,
    steps: &[Step],
) -> Option<Target> {
    let mut target = Target::new(
        start.value_type.clone(),
        Some(&start),
        scene.excerpt(heading),
    );
    let mut stated = Some(start);

    for step in steps {
        let field = match step {
            Step::Name(name) => target
                .fields
                .iter()
                .copied()
                .find(|field| field.name == name),
            Step::Index(_) => None,
        };
        let item = stated.and_then(|value| value.item(step));

        let mut written = target.written;
        let value_type = match (&item, field, target.value_type) {
            (Some((item, value_type)), ..) => {
                written.range = item.key.unwrap_or(item.written).range();
                value_type.clone()
            }
            (None, Some(field), _) => field.value_type.clone(),
            (None, None, Type::List(values) | Type::Map(values)) => *values,
            _ => return None,
        };

        stated = item.map(|(item, value_type)| Typed {
            node: item.value(),
            value_type,
        });
        target = Target {
            field: field.or(target.field),
            ..Target::new(value_type, stated.as_ref(), written)
        };
    }
    Some(target)
}

impl Target {
    fn new(value_type: Type, stated: Option<&Typed>, written: Excerpt) -> Self {
        let fields = match (stated.map(Typed::form), &value_type.records()[..]) {
            (Some(Form::Record(record)), _) | (None, &[record]) => record.fields.iter().collect(),
            _ => Vec::new(),
        };
        let entries = entries(stated.map(|value| value.node));
        Self {
            value_type,
            field: None,
            written,
            fields,
            entries: entries.map(|(name, ..)| name).collect(),
        }
    }
}
