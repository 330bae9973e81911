//! From an edit of something in a loaded scene to a change in the text of the scene's own file.
//!
//! No used file is ever changed. An edit of what one holds goes into the `set` of the outermost use.

use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, Result};
use crate::document::align::counterpart;
use crate::document::change::Change;
use crate::document::outline::{self, ObjectNode};
use crate::document::path::{self, Assignment, Step};
use crate::document::walk::{Form, Typed};
use crate::document::{Object, assign, assign_in_use};
use crate::io::files::{Excerpt, Source};
use crate::scene::Scene;
use crate::syntax::edit::{Splice, apply};
use crate::syntax::{self, Item, Node, Tree};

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
    fn loaded_text(self, scene: &Scene) -> &Arc<Source> {
        &scene.texts[self.scope(scene)]
    }

    /// The text that its part of the scene will be loaded from, given that of the scene's own file.
    /// An entry of a `set` that cannot be made is passed over.
    pub fn current_text(self, scene: &Scene, draft: &str) -> Arc<Source> {
        let file = self.loaded_text(scene).original();
        let Some(holder) = scene.scopes[self.scope(scene)].holder.map(Self::Object) else {
            return Arc::new(file.with_text(draft));
        };

        let outer = holder.current_text(scene, draft);
        let excerpt = |node: Node| Excerpt {
            source: outer.clone(),
            range: node.range(),
        };
        let assignment = |entry: Item| {
            let path: String = entry.key?.decode()?;
            Assignment::of_entry(&path, excerpt(entry.key?), excerpt(entry.value())).ok()
        };
        let assignments = holder.in_text(scene, &outer.text, |used| {
            let entries = used.node.field("set").into_iter().flat_map(Node::items);
            Ok(Vec::from_iter(entries.filter_map(assignment)))
        });

        let mut source = Arc::new(file.with_text(&file.text));
        for assignment in assignments.unwrap_or_default() {
            let splice = syntax::parse(&source.text)
                .root()
                .map(|root| assign(root, &assignment));
            if let Some(Ok(splice)) = splice {
                source = Arc::new(source.patched(splice.range, &splice.text, assignment.value));
            }
        }
        source
    }

    /// Its value in `tree`, which is of that text.
    fn in_loaded<'a>(self, scene: &Scene, tree: &'a Tree) -> Option<Typed<'a>> {
        let Self::Object(object) = self else {
            return tree.root().map(Typed::scene);
        };
        let scope = self.scope(scene);
        let earlier = scene.objects[..object].iter();
        let position = earlier.filter(|other| other.scope == scope).count();
        Some(Typed::object(
            outline::objects(tree.root()?).nth(position)?.node,
        ))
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
            return self.in_own_text(text, scene);
        }

        let edited = self.in_own_text(&self.owner.current_text(scene, text).text, scene)?;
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

    /// The flag would hide the edit, or its value would be saved with it.
    pub(super) fn check_is_not_from_flag(&self, scene: &Scene) -> Result<()> {
        let source = &scene.texts[0];
        if source.id == source.original().id {
            return Ok(());
        }
        let is_patched = |node: Node| {
            let in_file = source.original_range(node.range()).ok();
            in_file.and_then(|range| source.original().text.get(range)) != Some(node.text())
        };

        for (steps, _) in &self.changes {
            let is_from_flag = match self.owner.scope(scene) {
                0 => self.owner.in_text(scene, &source.text, |start| {
                    let mut above = (0..steps.len()).filter_map(|end| start.at(&steps[..end]));
                    Ok(
                        above.any(|value| source.original_range(value.node.range()).is_err())
                            || start.at(steps).is_some_and(|value| is_patched(value.node)),
                    )
                })?,
                _ => {
                    let names = steps
                        .iter()
                        .take_while(|step| matches!(step, Step::Name(_)));
                    let route = self.route(scene, names.cloned().collect());
                    Owner::Object(route.holder).in_text(scene, &source.text, |used| {
                        let mut entries = used.node.field("set").into_iter().flat_map(Node::items);
                        Ok(entries.any(|entry| is_patched(entry.value()) && route.overlaps(entry)))
                    })?
                }
            };
            if is_from_flag {
                let error = Diagnostic::error("this value comes from --set");
                return Err(error.hint("open the scene without that --set to edit it"));
            }
        }
        Ok(())
    }

    /// For an owner in a used file.
    fn route<'s>(&self, scene: &'s Scene, mut steps: Vec<Step>) -> Route<'s> {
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
        Route {
            holder,
            name: (holder != within).then(|| &scene.objects[within].name[prefix..]),
            steps,
        }
    }

    fn with_entry(&self, text: &str, scene: &Scene, entry: Entry) -> Result<String> {
        let Entry { steps, value } = entry;
        let route = self.route(scene, steps);

        let splice = Owner::Object(route.holder)
            .in_text(scene, text, |used| route.splice(&used, value.as_deref()))?;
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

/// The way from the scene's own file to a value in a used one.
struct Route<'a> {
    /// The outermost use.
    holder: usize,
    /// Of the object in its file that the steps start at. Without one they start at the use.
    name: Option<&'a str>,
    steps: Vec<Step>,
}

impl Route<'_> {
    /// The key of its entry in the use's `set`.
    fn path(&self) -> String {
        match (self.name, &self.steps[..]) {
            (Some(name), steps) => path::spelt(name, steps),
            (None, [_, Step::Name(path)]) => path.clone(),
            (None, _) => String::new(),
        }
    }

    /// Whether an entry of that `set` sets any of the same.
    fn overlaps(&self, entry: Item) -> bool {
        let holds = |outer: &str, inner: &str| {
            let rest = inner.strip_prefix(outer);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        let other: String = entry.key.and_then(Node::decode).unwrap_or_default();
        holds(&self.path(), &other) || holds(&other, &self.path())
    }

    fn splice(&self, used: &Typed, value: Option<&str>) -> Result<Option<Splice>> {
        // Without its entry a value is the used file's again. `None` then takes that out too.
        let in_set = ["set".into(), Step::Name(self.path())];
        if value.is_none() && used.at(&in_set).is_some() {
            return Change::Remove.splice(used, &in_set);
        }

        let value = value.unwrap_or("None");
        match self.name.zip(Object::schema().find(used.node)) {
            Some((name, schema)) => {
                let used = ObjectNode {
                    node: used.node,
                    schema,
                    depth: 0,
                };
                assign_in_use(used, name, &self.steps, value).map(Some)
            }
            None => Change::Set(value.to_owned()).splice(used, &in_set),
        }
    }
}
