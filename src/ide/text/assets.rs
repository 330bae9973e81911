//! The names that only an asset can tell: frames, tags, clips and nodes.

use rustc_hash::FxHashMap;

use super::draft::{Draft, entries};
use crate::document::{Record, geometry, outline};
use crate::scene::Contents;
use crate::syntax::Node;

/// By the text of the atlas or geometry, so that they hold while the rest of the scene changes.
#[derive(Default)]
pub(crate) struct AssetNames(FxHashMap<String, Option<Contents>>);

impl AssetNames {
    /// Decodes those of the scene's atlases and models that are not cached, which may take long.
    pub fn gather(draft: Draft) -> Self {
        let (files, path) = (draft.files, &draft.source.path);
        let mut names = FxHashMap::default();

        for (_, _, atlas) in entries(draft.root.field("atlases")) {
            let contents = || Contents::of_atlas(files, path, atlas.text());
            names
                .entry(atlas.text().to_owned())
                .or_insert_with(contents);
        }

        let objects = outline::objects(draft.root);
        let geometries = objects.filter_map(|object| object.node.field("geometry"));
        for model in geometries.filter(|node| node.is_called(geometry::File::schema().tag)) {
            let contents = || Contents::of_geometry(files, path, model.text());
            names
                .entry(model.text().to_owned())
                .or_insert_with(contents);
        }
        Self(names)
    }

    pub(super) fn of(&self, atlas_or_geometry: Node) -> Option<&Contents> {
        self.0.get(atlas_or_geometry.text())?.as_ref()
    }
}
