//! Writing edits into the scene's file, leaving every other byte as it is.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Viewer;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::error::Outcome;
use crate::document::outline::{self, ObjectNode};
use crate::document::path::{self, Step};
use crate::document::{check_text, edit};
use crate::io::files::{Files, Source};
use crate::io::output::{Kept, Transaction};
use crate::syntax::edit::Splice;
use crate::syntax::{self, Node, Tree};
use crate::world::Rotations;

/// What has been written to the scene's file since it was loaded.
#[derive(Default)]
pub(super) struct Saved {
    pub rotations: Rotations,
    bytes: Option<Vec<u8>>,
}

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
        self.changed_rotations() != self.saved.rotations
    }

    /// With the names of their objects.
    pub fn unsaved_rotations(&self) -> Vec<(&str, DVec3)> {
        let mut unsaved = Vec::new();
        for (number, object) in self.scene.objects.iter().enumerate() {
            let saved = self.saved.rotations.get(&number).copied();
            if let Some(rotation) = self.stage().fixed_rotation(number)
                && Some(rotation) != saved.or(object.placement.rotation.fixed())
            {
                unsaved.push((object.name.as_str(), rotation));
            }
        }
        unsaved
    }

    /// Writes the dragged rotations. What `--set` changed stays out of the file.
    pub fn save_rotations(&mut self, transaction: &Transaction) -> Outcome<()> {
        if !self.has_unsaved_rotations() {
            return Ok(());
        }
        let source = self.source()?;
        let rotations = self.changed_rotations();
        let turns = as_in_file(source, self.turns(&rotations))?;
        let text = with_turns(source.original(), &turns)?;

        let bytes = self.write(&text, transaction)?;
        self.saved = Saved {
            rotations,
            bytes: Some(bytes),
        };
        Ok(())
    }

    /// Writes what `--set` changed, and the dragged rotations.
    pub fn save_all(&self, transaction: &Transaction) -> Outcome<()> {
        let source = self.source()?;
        let text = with_turns(source, &self.turns(&self.changed_rotations()))?;
        if text != source.original().text {
            self.write(&text, transaction)?;
        }
        Ok(())
    }

    fn source(&self) -> Result<&Source> {
        self.scene.source.as_deref().ok_or_else(|| {
            Diagnostic::error("there is no scene file to save into")
                .hint("name the model in a scene; `sceneview new` writes one")
        })
    }

    /// Returns the bytes. It refuses if the file is neither what was loaded nor what was last saved
    /// from here, so that no edit of the artist's is lost.
    fn write(&self, text: &str, transaction: &Transaction) -> Outcome<Vec<u8>> {
        let source = self.source()?.original();
        let on_disk = Files::default().bytes(&source.path)?;
        if self.saved.bytes.as_ref() != Some(&on_disk) {
            check_unchanged(source, &on_disk)?;
        }

        let bytes = source.encode(text).ok_or_else(|| {
            not_saved(
                source,
                "the file's encoding lacks a character of the new text",
            )
            .hint("save the scene as UTF-8")
        })?;
        match transaction.save(&source.path, &on_disk, &bytes)? {
            Kept::Ours => Ok(bytes),
            Kept::Theirs => Err(has_changed(source).into()),
        }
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

fn objects_in<'a>(tree: &'a Tree) -> Vec<ObjectNode<'a>> {
    tree.root().into_iter().flat_map(outline::objects).collect()
}

fn rotation_step() -> [Step; 1] {
    [Step::Name("rotation".into())]
}

impl Turn<'_> {
    /// The value that it replaces in `object`, if there is one.
    fn old_text<'t>(&self, object: ObjectNode<'t>) -> Option<&'t str> {
        let Some(name) = self.within_use else {
            return Some(object.node.field("rotation")?.text());
        };

        let path = path::spelt(name, &rotation_step());
        let mut entries = object.node.field("set")?.items();
        let entry =
            entries.find(|entry| entry.key.and_then(Node::decode).as_ref() == Some(&path))?;
        Some(entry.value().text())
    }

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

/// `turns`, by the places that their objects have without the changes of `--set`.
fn as_in_file<'a>(source: &Source, mut turns: Vec<Turn<'a>>) -> Result<Vec<Turn<'a>>> {
    if source.id == source.original().id {
        return Ok(turns);
    }
    let shown_tree = syntax::parse(&source.text);
    let file_tree = syntax::parse(&source.original().text);
    let shown = objects_in(&shown_tree);
    let in_file = objects_in(&file_tree);

    let start = |(number, object): (usize, &ObjectNode)| (object.node.range().start, number);
    let by_start: FxHashMap<usize, usize> = in_file.iter().enumerate().map(start).collect();

    for turn in &mut turns {
        let object = shown[turn.written];
        let range = source.original_range(object.node.range()).ok();
        match range.and_then(|range| by_start.get(&range.start)) {
            Some(&number) if turn.old_text(in_file[number]) == turn.old_text(object) => {
                turn.written = number;
            }
            _ => {
                let error = not_saved(
                    source,
                    "an object that was turned has its rotation from --set",
                );
                return Err(error.hint("undo that drag, or open the scene without that --set"));
            }
        }
    }
    Ok(turns)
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

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::PathBuf;

    use super::*;
    use crate::editor::Input;
    use crate::editor::tests::{drag, send};
    use crate::scene::{self, Request};

    /// A scene file, open in a viewer of 200x200 pixels.
    struct Opened {
        viewer: Viewer,
        path: PathBuf,
        _folder: tempfile::TempDir,
    }

    fn scene_text(objects: &str) -> String {
        format!("(cameras: [(position: (0, 0, 5))], objects: [{objects}])")
    }

    impl Opened {
        fn new(objects: &str, assignments: &[&str]) -> Self {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("a.ron");
            fs::write(&path, scene_text(objects)).unwrap();

            let mut request = Request::new(&path);
            request.assignments = assignments
                .iter()
                .map(|text| text.parse().unwrap())
                .collect();
            let scene = scene::load(&Files::default(), &request).scene.unwrap();
            Self {
                viewer: Viewer::new(scene.into(), [200, 200], 0.0),
                path,
                _folder: folder,
            }
        }

        /// Turns an object by 45 degrees about Y.
        fn turn(&mut self, object: usize) {
            drag(&mut self.viewer, Some(object), [50, 0]);
        }

        /// The text of the file afterwards, or the error.
        fn save(&mut self) -> std::result::Result<String, String> {
            let saved = Transaction::alone(|transaction| self.viewer.save_rotations(transaction));
            saved.map_err(|error| error.to_string())?;
            Ok(fs::read_to_string(&self.path).unwrap())
        }
    }

    #[test]
    fn a_save_can_be_undone_and_saved_again_before_it_is_reloaded() {
        let before = "Billboard(rotation: (1.2345678, 0, 0))";
        let mut opened = Opened::new(before, &[]);

        opened.turn(0);
        let after = "Billboard(rotation: (1.2345678, 45, 0))";
        assert_eq!(opened.save(), Ok(scene_text(after)));

        send(&mut opened.viewer, Input::Undo);
        assert!(opened.viewer.has_unsaved_rotations());
        assert_eq!(opened.save(), Ok(scene_text(before)));
    }

    #[test]
    fn saving_is_refused_once_the_file_has_changed() {
        let mut opened = Opened::new("Billboard()", &[]);
        opened.turn(0);
        let theirs = scene_text("Billboard(size: 2)");
        fs::write(&opened.path, &theirs).unwrap();

        assert!(opened.save().unwrap_err().contains("changed since"));
        assert_eq!(fs::read_to_string(&opened.path).unwrap(), theirs);
    }

    #[test]
    fn a_drag_is_saved_without_what_set_changed() {
        let assignments = ["group#1.children=[Group(), Group()]", "billboard#4.size=2"];
        let mut opened = Opened::new("Group(), Billboard()", &assignments);

        opened.turn(3);
        let after = "Group(), Billboard(rotation: (0, 45, 0))";
        assert_eq!(opened.save(), Ok(scene_text(after)));

        // The file has no such object.
        opened.turn(1);
        assert!(opened.save().unwrap_err().contains("from --set"));
    }
}
