//! Assignments, as `--set` makes them: which object a name means, and where the value goes if that
//! object is in a used file.

use rustc_hash::FxHashSet;

use super::edit::{self, nowhere};
use super::outline::{self, ObjectNode};
use super::path::{self, Assignment, Root, Step};
use super::read::Value;
use super::walk::Typed;
use super::{Document, Object, Record, Use};
use crate::base::diagnostic::{Cause, Result};
use crate::syntax::Node;
use crate::syntax::edit::Splice;

/// The change to a scene's text that `assignment` asks for. `root` must be valid RON.
///
/// Only the value's syntax is checked here. Whether it suits its field shows when the new text
/// is read.
pub(crate) fn assign(root: Node, assignment: &Assignment) -> Result<Splice> {
    let steps = &assignment.steps;
    let value = assignment.value.text();
    let set_from = |node, value_type| edit::set(&Typed { node, value_type }, steps, value);

    let edited = match &assignment.root {
        Root::Scene => set_from(root, Document::value_type()),
        Root::Object(name) => find_object(root, name).and_then(|found| match found.within {
            None => set_from(found.object.node, Object::value_type()),
            Some(inner) => assign_in_use(found.object, inner, steps, value),
        }),
    };

    edited.map_err(|error| {
        if error.cause == Cause::Misuse {
            error.at(assignment.path.place())
        } else {
            error.at(assignment.value.place())
        }
    })
}

/// The change to the `set` of a `Use` that gives a value to the object which is called `name` in
/// the used file.
pub(crate) fn assign_in_use(
    used: ObjectNode,
    name: &str,
    steps: &[Step],
    value: &str,
) -> Result<Splice> {
    let path = path::spelt(name, steps);

    // An entry is replaced where it stands, and a later one would then undo the change.
    let entries = used.node.field("set").into_iter().flat_map(Node::items);
    let keys = entries.filter_map(|entry| entry.key?.decode::<String>());
    let mut later_keys = keys.skip_while(|key| *key != path).skip(1);
    if let Some(later) = later_keys.find(|key| may_overlap(key, name, steps)) {
        let error = nowhere(format!("the use's `set` has `{later}` after `{path}`"));
        return Err(error.hint(format!("join the two entries, or put `{path}` last")));
    }

    edit::set_in_field(used.node, used.schema, "set", &[Step::Name(path)], value)
}

/// Whether the path `key` may lead to some of what `steps` lead to from the object `name`.
fn may_overlap(key: &str, name: &str, steps: &[Step]) -> bool {
    let Ok(other) = format!("{key}=").parse::<Assignment>() else {
        return false;
    };
    let holds_objects = |step: &Step| matches!(step, Step::Name(field) if ["objects", "children", "set"].contains(&field.as_str()));
    let is_same_object = matches!(&other.root, Root::Object(object) if object == name);
    if is_same_object {
        other.steps.iter().zip(steps).all(|(a, b)| a == b)
    } else {
        holds_objects(&other.steps[0])
    }
}

/// What a name leads to in one file.
struct Found<'a, 'n> {
    object: ObjectNode<'a>,
    /// If the object is a `Use` that holds what was named, the name of that in the used file.
    within: Option<&'n str>,
}

fn find_object<'a, 'n>(root: Node<'a>, name: &'n str) -> Result<Found<'a, 'n>> {
    let objects: Vec<ObjectNode> = outline::objects(root).collect();
    let stated_name = |object: &ObjectNode| object.node.field("name")?.decode::<String>();
    let stated: Vec<Option<String>> = objects.iter().map(stated_name).collect();
    let taken: FxHashSet<&str> = stated.iter().flatten().map(String::as_str).collect();

    let mut names = Vec::new();
    for (number, (object, stated)) in objects.iter().zip(&stated).enumerate() {
        let generate =
            || outline::generated_name(object.schema.tag, number, |name| taken.contains(name));
        let own = stated.clone().unwrap_or_else(generate);
        if own == name {
            return Ok(Found {
                object: *object,
                within: None,
            });
        }
        names.push(own);
    }

    // Of the uses `a` and `a/b`, the second holds `a/b/c`.
    let holder = |(object, own): (&ObjectNode<'a>, &String)| {
        let within = name.strip_prefix(own)?.strip_prefix('/')?;
        (object.schema.tag == Use::schema().tag).then_some(Found {
            object: *object,
            within: Some(within),
        })
    };
    let holders = objects.iter().zip(&names).filter_map(holder);
    if let Some(found) = holders.min_by_key(|found| found.within.map(str::len)) {
        return Ok(found);
    }

    let error = nowhere(format!("there is no object named `{name}`"));
    if name == "scene" {
        let hint =
            r#"a scene's own field is `scene.seed`, and a used one's `left.set."scene.seed"`"#;
        return Err(error.hint(hint));
    }
    if Document::schema().position_of(name).is_some() {
        return Err(error.hint(format!(
            "a path to the scene's own field starts `scene.{name}`"
        )));
    }
    Err(error.suggest(name, names.iter().map(String::as_str).chain(["scene"])))
}
