//! Telling the reload that follows the window's own save from one that follows the artist's.

use crate::io::files::Files;
use crate::scene::Scene;

/// The scene's file, just after the window has written it.
pub(super) struct OwnSave {
    bytes: Vec<u8>,
}

impl OwnSave {
    /// None if the file cannot be read, which makes the next load count as the artist's.
    pub fn read_back(scene: &Scene) -> Option<Self> {
        let path = &scene.source.as_ref()?.original().path;
        let bytes = Files::default().bytes(path).ok()?;
        Some(Self { bytes })
    }

    pub fn is_source_of(&self, scene: &Scene) -> bool {
        scene.source.as_ref().is_some_and(|source| {
            let file = source.original();
            file.encode(&file.text).as_ref() == Some(&self.bytes)
        })
    }
}
