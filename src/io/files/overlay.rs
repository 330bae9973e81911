//! The texts that an editor has open, which are read in the place of their files.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Files, Record, Source, plain_path};

/// By `real_path`. A text's file need not exist.
#[derive(Clone, Default)]
pub(crate) struct Overlay(FxHashMap<PathBuf, Arc<Source>>);

/// One spelling for all the ways to a file, links too.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| plain_path(path))
}

impl Overlay {
    pub fn new(texts: impl IntoIterator<Item = Arc<Source>>) -> Self {
        let entry = |source: Arc<Source>| (real_path(&source.path), source);
        Self(texts.into_iter().map(entry).collect())
    }

    fn text(&self, path: &Path) -> Option<&str> {
        if self.0.is_empty() {
            return None;
        }
        Some(&self.0.get(&real_path(path))?.text)
    }

    /// Whether `path` reads otherwise through `other`.
    pub fn differs_at(&self, other: &Self, path: &Path) -> bool {
        self.text(path) != other.text(path)
    }
}

impl Files {
    pub fn overlay(&self) -> &Overlay {
        &self.overlay
    }

    /// Call it between loads.
    pub fn set_overlay(&mut self, overlay: Overlay) {
        let has_changed = |path: &Path| self.overlay.differs_at(&overlay, path);
        self.cache.get_mut().forget(has_changed);
        self.overlay = overlay;
    }

    /// What the overlay has for `path`. It is recorded if there is any.
    pub(super) fn unsaved(&self, path: &Path) -> Option<&[u8]> {
        let text = self.overlay.text(path)?;
        self.record(Record::unsaved(path));
        Some(text.as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cached_value_follows_the_overlay_and_then_the_disk_again() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        fs::write(&path, "saved").unwrap();

        let mut files = Files::watched();
        let mut load = |unsaved: Option<&str>| {
            let source = unsaved.map(|text| Arc::new(Source::new(&path, text)));
            files.set_overlay(Overlay::new(source));
            let value = files.cached(&path, || files.bytes(&path)).unwrap();
            files.finish_load(true);
            value
        };

        assert_eq!(*load(None), b"saved");
        let typed = load(Some("typed"));
        assert_eq!(*typed, b"typed");
        assert!(Arc::ptr_eq(&typed, &load(Some("typed"))));
        assert_eq!(*load(Some("more")), b"more");
        assert_eq!(*load(None), b"saved");
    }

    #[test]
    fn a_text_that_was_never_saved_is_found() {
        let folder = tempfile::tempdir().unwrap();
        let source = Source::new(folder.path().join("new.ron"), "typed");
        let mut files = Files::default();
        files.set_overlay(Overlay::new([Arc::new(source)]));

        let path = files.find(&folder.path().join("a.ron"), "./new.ron");
        assert_eq!(files.bytes(&path.unwrap()).unwrap(), b"typed");
    }
}
