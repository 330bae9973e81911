//! Writing `--set` and dragged rotations into the scene's file, leaving every other byte as it is.

use glam::DVec3;

use super::Viewer;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::error::Outcome;
use crate::document::outline::{self, ObjectNode};
use crate::document::path::Step;
use crate::document::{check_text, edit};
use crate::io::files::{Files, Source};
use crate::io::output::{Kept, Transaction};
use crate::syntax::edit::Splice;
use crate::syntax::{self, Tree};
use crate::world::Rotations;

/// A rotation to write.
struct Turn<'a> {
    /// The place in the scene's own text of the object, or of the use that holds it.
    written: usize,
    /// The name that the object has within that use.
    within_use: Option<&'a str>,
    rotation: DVec3,
}

impl Viewer {
    /// A used object's rotation goes into the outermost use, so that no used file is changed.
    fn turns(&self, rotations: &Rotations) -> Vec<Turn<'_>> {
        let objects = &self.scene.objects;
        let is_own = |number: &usize| objects[*number].scope == 0;
        let own: Vec<usize> = (0..objects.len()).filter(is_own).collect();

        let mut turns = Vec::new();
        for (&object, &rotation) in rotations {
            let holder = self.scene.lineage(object).find(is_own).unwrap_or(object);
            let prefix = objects[holder].name.len() + 1;
            turns.push(Turn {
                written: own.partition_point(|number| *number < holder),
                within_use: (holder != object).then(|| &objects[object].name[prefix..]),
                rotation,
            });
        }
        turns
    }

    /// The rotations that differ from those that were loaded.
    fn changed_rotations(&self) -> Rotations {
        let mut changed = self.rotations.clone();
        changed.retain(|object, rotation| {
            Some(*rotation) != self.scene.objects[*object].placement.rotation.fixed()
        });
        changed
    }

    pub fn has_unsaved_rotations(&self) -> bool {
        !self.changed_rotations().is_empty()
    }

    /// Writes what `--set` changed, and the dragged rotations.
    pub fn save_all(&self, transaction: &Transaction) -> Outcome<()> {
        let source = self.source()?;
        let text = with_turns(source, &self.turns(&self.changed_rotations()))?;
        if text != source.original().text {
            write_over(source.original(), &text, transaction)?;
        }
        Ok(())
    }

    fn source(&self) -> Result<&Source> {
        self.scene.source.as_deref().ok_or_else(|| {
            Diagnostic::error("there is no scene file to save into")
                .hint("name the model in a scene; `sceneview new` writes one")
        })
    }
}

/// It refuses if the file is no longer `source`, so that no edit of the artist's is lost.
pub(super) fn write_over(source: &Source, text: &str, transaction: &Transaction) -> Outcome<()> {
    let on_disk = Files::default().bytes(&source.path)?;
    check_unchanged(source, &on_disk)?;

    let bytes = source.encode(text).ok_or_else(|| {
        not_saved(
            source,
            "the file's encoding lacks a character of the new text",
        )
        .hint("save the scene as UTF-8")
    })?;
    match transaction.save(&source.path, &on_disk, &bytes)? {
        Kept::Ours => Ok(()),
        Kept::Theirs => Err(has_changed(source).into()),
    }
}

fn not_saved(source: &Source, why: &str) -> Diagnostic {
    Diagnostic::error(format!("not saved: {why}")).in_file(&source.path)
}

fn check_unchanged(source: &Source, on_disk: &[u8]) -> Result<()> {
    if source.encode(&source.text).as_deref() == Some(on_disk) {
        return Ok(());
    }
    if Source::decode(&source.path, on_disk.to_vec()).text == source.text {
        let why = "the file holds bytes that are not valid in its encoding, and saving would \
                   change them";
        return Err(not_saved(source, why));
    }
    Err(has_changed(source))
}

fn has_changed(source: &Source) -> Diagnostic {
    not_saved(source, "the file has changed since it was last loaded")
        .hint("mend any errors in it, then save again")
}

pub(super) fn objects_in<'a>(tree: &'a Tree) -> Vec<ObjectNode<'a>> {
    tree.root().into_iter().flat_map(outline::objects).collect()
}

fn rotation_step() -> [Step; 1] {
    [Step::Name("rotation".into())]
}

impl Turn<'_> {
    fn splice(&self, objects: &[ObjectNode]) -> Result<Splice> {
        let DVec3 { x, y, z } = self.rotation;
        let value = format!("({x}, {y}, {z})");
        let object = objects[self.written];
        match self.within_use {
            Some(name) => edit::assign_in_use(object, name, &rotation_step(), &value),
            None => edit::assign_field(object, "rotation", &value),
        }
    }
}

fn with_turns(source: &Source, turns: &[Turn]) -> Result<String> {
    // One at a time, since two turns may both have to add the `set` of one use.
    let mut text = source.text.clone();
    for turn in turns {
        let splice = turn.splice(&objects_in(&syntax::parse(&text)))?;
        text = syntax::edit::apply(&text, vec![splice]);
    }

    let edited = Source::new(&source.path, text);
    if let Err(error) = check_text(&edited, &syntax::parse(&edited.text)) {
        let why = format!("the result would not parse: {}", error.message);
        return Err(not_saved(source, &why));
    }
    Ok(edited.text)
}
