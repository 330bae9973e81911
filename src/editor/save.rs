//! Writing `--set` and dragged rotations into the scene's file, leaving every other byte as it is.

use super::Viewer;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::error::Outcome;
use crate::document::check_text;
use crate::io::files::{Files, Source};
use crate::io::output::{Kept, Transaction};
use crate::syntax;

impl Viewer {
    /// The objects whose rotation differs from the one that was loaded.
    fn turned_objects(&self) -> impl Iterator<Item = usize> {
        let turned = self.rotations.iter().filter(|(object, rotation)| {
            Some(**rotation) != self.scene.objects[**object].placement.rotation.fixed()
        });
        turned.map(|(object, _)| *object)
    }

    pub fn has_unsaved_rotations(&self) -> bool {
        self.turned_objects().next().is_some()
    }

    /// Writes what `--set` changed, and the dragged rotations.
    pub fn save_all(&self, transaction: &Transaction) -> Outcome<()> {
        let source = self.scene.source.as_deref().ok_or_else(no_scene_file)?;
        let mut text = source.text.clone();
        for edit in self
            .turned_objects()
            .filter_map(|object| self.turn_of(object))
        {
            text = edit.applied_to(&text, &self.scene)?;
        }

        if let Err(error) = check_text(&source.with_text(&text), &syntax::parse(&text)) {
            let why = format!("the result would not parse: {}", error.message);
            return Err(not_saved(source, &why).into());
        }
        if text != source.original().text {
            write_over(source.original(), &text, transaction)?;
        }
        Ok(())
    }
}

pub(crate) fn no_scene_file() -> Diagnostic {
    Diagnostic::error("there is no scene file to save into")
        .hint("name the model in a scene; `sceneview new` writes one")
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
