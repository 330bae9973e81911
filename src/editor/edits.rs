//! From an edit of something in a loaded scene to a change in the text of the scene's own file.
//!
//! No used file is ever changed. An edit of what one holds goes into the `set` of the outermost use.

use std::sync::Arc;

use super::save::objects_in;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::document::align::counterpart;
use crate::document::change::Change;
use crate::document::outline::ObjectNode;
use crate::document::path::{self, Step};
use crate::document::walk::{Form, Typed};
use crate::document::{Object, edit};
use crate::io::files::Source;
use crate::scene::Scene;
use crate::syntax::edit::{Splice, apply};
use crate::syntax::{self, Tree};

/// Where the steps of an edit start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Object(usize),
    /// The top of the file of this scope.
    File(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Edit {
    pub owner: Owner,
    /// Made in this order.
    pub changes: Vec<(Vec<Step>, Change)>,
}

impl Owner {
    pub fn scope(self, scene: &Scene) -> usize {
        match self {
            Self::Object(object) => scene.objects[object].scope,
            Self::File(scope) => scope,
        }
    }

    /// The text that its part of the scene was loaded from.
    pub fn loaded_text(self, scene: &Scene) -> &Arc<Source> {
        &scene.texts[self.scope(scene)]
    }

    /// Its value in `tree`, which is of that text.
    fn in_loaded<'a>(self, scene: &Scene, tree: &'a Tree) -> Option<Typed<'a>> {
        let Self::Object(object) = self else {
            return tree.root().map(Typed::scene);
        };
        let scope = self.scope(scene);
        let earlier = scene.objects[..object].iter();
        let position = earlier.filter(|other| other.scope == scope).count();
        Some(Typed::object(objects_in(tree).get(position)?.node))
    }

    /// Calls `use_it` with its value in `text`, which is some version of its file.
    pub fn in_text<T>(
        self,
        scene: &Scene,
        text: &str,
        use_it: impl FnOnce(Typed) -> Result<T>,
    ) -> Result<T> {
        let loaded_text = &self.loaded_text(scene).text;
        let loaded = syntax::parse(loaded_text);
        let other = (text != loaded_text).then(|| syntax::parse(text));

        let value = self.in_loaded(scene, &loaded).and_then(|found| {
            let Some(other) = &other else {
                return Some(found);
            };
            let node = counterpart(loaded.root()?, found.node, other.root()?)?;
            Some(Typed { node, ..found })
        });

        let hint = "it comes from --set, or has been taken out";
        use_it(value.ok_or_else(|| Diagnostic::error("the file has no such object").hint(hint))?)
    }
}

impl Edit {
    pub fn single(owner: Owner, steps: Vec<Step>, change: Change) -> Self {
        let changes = vec![(steps, change)];
        Self { owner, changes }
    }

    /// Whether `later` sets just what this one does.
    pub(super) fn is_replaced_by(&self, later: &Self) -> bool {
        let sets = |change: &Change| matches!(change, Change::Set(_) | Change::SetAt { .. });
        let mut pairs = self.changes.iter().zip(&later.changes);

        self.owner == later.owner
            && self.changes.len() == later.changes.len()
            && pairs.all(|(a, b)| a.0 == b.0 && sets(&a.1) && sets(&b.1))
    }

    /// `text` is some version of the scene's own file.
    pub(super) fn applied_to(&self, text: &str, scene: &Scene) -> Result<String> {
        let scope = self.owner.scope(scene);
        if scope == 0 {
            self.check_is_not_from_flag(scene)?;
            return self.in_own_text(text, scene);
        }

        let edited = self.in_own_text(&scene.texts[scope].text, scene)?;
        let mut text = text.to_owned();
        for (steps, _) in &self.changes {
            let entry = self
                .owner
                .in_text(scene, &edited, |start| Ok(entry_for(&start, steps)))?;
            text = self.with_entry(&text, scene, entry)?;
        }
        Ok(text)
    }

    /// `text` is some version of the file that the owner is written in.
    fn in_own_text(&self, text: &str, scene: &Scene) -> Result<String> {
        let mut text = text.to_owned();
        for (steps, change) in &self.changes {
            let splice = self
                .owner
                .in_text(scene, &text, |start| change.splice(&start, steps))?;
            text = apply(&text, Vec::from_iter(splice));
        }
        Ok(text)
    }

    /// The flag would hide the edit.
    fn check_is_not_from_flag(&self, scene: &Scene) -> Result<()> {
        let source = &scene.texts[0];
        if source.id == source.original().id {
            return Ok(());
        }

        self.owner.in_text(scene, &source.text, |start| {
            for (steps, _) in &self.changes {
                let mut on_the_way = (0..=steps.len()).filter_map(|end| start.at(&steps[..end]));
                if on_the_way.any(|value| source.original_range(value.node.range()).is_err()) {
                    let error = Diagnostic::error("this value comes from --set");
                    return Err(error.hint("open the scene without that --set to edit it"));
                }
            }
            Ok(())
        })
    }

    fn with_entry(&self, text: &str, scene: &Scene, entry: Entry) -> Result<String> {
        let Entry { mut steps, value } = entry;
        let within = match self.owner {
            Owner::Object(object) => object,
            // A file's own fields are reached through the `set` of its use.
            Owner::File(scope) => {
                steps = vec!["set".into(), Step::Name(path::spelt_from_scene(&steps))];
                scene.scopes[scope].holder.unwrap_or_default()
            }
        };

        let is_own = |object: &usize| scene.objects[*object].scope == 0;
        let holder = scene.lineage(within).find(is_own).unwrap_or(within);
        let prefix = scene.objects[holder].name.len() + 1;
        let name = (holder != within).then(|| &scene.objects[within].name[prefix..]);

        let splice = Owner::Object(holder).in_text(scene, text, |used| {
            entry_splice(&used, name, &steps, value.as_deref())
        })?;
        Ok(apply(text, Vec::from_iter(splice)))
    }
}

/// For the `set` of a use.
struct Entry {
    steps: Vec<Step>,
    /// None if it is left out.
    value: Option<String>,
}

/// What `steps` lead to or into, in an edited text. A list is set whole, since a path to one of
/// its items would lead elsewhere once the used file changes.
fn entry_for(start: &Typed, steps: &[Step]) -> Entry {
    let mut end = steps
        .iter()
        .take_while(|step| matches!(step, Step::Name(_)))
        .count();
    let holder = start.at(&steps[..end.saturating_sub(1)]);
    if start.at(&steps[..end]).is_none()
        && holder.is_some_and(|it| matches!(it.form(), Form::Map(_)))
    {
        end -= 1;
    }

    Entry {
        steps: steps[..end].to_vec(),
        value: start
            .at(&steps[..end])
            .map(|value| value.node.text().to_owned()),
    }
}

/// `steps` start at the object `name` of the used file, or without one at the use itself.
fn entry_splice(
    used: &Typed,
    name: Option<&str>,
    steps: &[Step],
    value: Option<&str>,
) -> Result<Option<Splice>> {
    let in_set = match name {
        Some(name) => vec!["set".into(), Step::Name(path::spelt(name, steps))],
        None => steps.to_vec(),
    };
    // Without its entry a value is the used file's again. `None` then takes that out too.
    if value.is_none() && used.at(&in_set).is_some() {
        return Change::Remove.splice(used, &in_set);
    }

    let value = value.unwrap_or("None");
    match name.zip(Object::schema().find(used.node)) {
        Some((name, schema)) => {
            let used = ObjectNode {
                node: used.node,
                schema,
                depth: 0,
            };
            edit::assign_in_use(used, name, steps, value).map(Some)
        }
        None => Change::Set(value.to_owned()).splice(used, &in_set),
    }
}
