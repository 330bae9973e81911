//! Where a name is given, or the file that a path leads to.

use std::path::PathBuf;

use super::cursor::Cursor;
use super::draft::{Draft, entries};
use super::set_path;
use crate::document::schema::{Referent, Type};
use crate::io::files::Excerpt;
use crate::syntax::Node;

pub(crate) enum Definition {
    Text(Excerpt),
    File(PathBuf),
}

pub(crate) fn definition(draft: Draft, offset: usize) -> Option<Definition> {
    let cursor = Cursor::at(draft, offset)?;
    let name = cursor.string()?;
    if let Some(used) = cursor.use_of_path() {
        return Some(Definition::Text(
            set_path::follow(draft, used, &name)?.written,
        ));
    }
    if cursor.is_on_key {
        return None;
    }

    cursor.site.at_home(draft, |home| {
        if cursor.site.takes(|one| matches!(one, Type::Path)) {
            let path = home.files.find(&home.source.path, &name).ok()?;
            return (!path.is_dir()).then_some(Definition::File(path));
        }

        let excerpt = match cursor.site.referent()? {
            Referent::Object => home.through_uses(&name, &object)?,
            Referent::Camera => match home.cameras().into_iter().find(|(own, _)| *own == name) {
                Some((_, written)) => home.excerpt(written),
                None => home.through_uses(&name, &object)?,
            },
            Referent::Material => {
                home.excerpt(entry(home.root.field("materials"), &name)?.0.range())
            }
            Referent::Atlas => home.excerpt(entry(home.root.field("atlases"), &name)?.0.range()),
            Referent::Frame | Referent::Frames => {
                home.excerpt(frame(home, &cursor, &name)?.range())
            }
            referent @ (Referent::Clip | Referent::Node) => {
                draft.excerpt(cursor.model(referent)?.range())
            }
            Referent::UsedField | Referent::OwnField => return None,
        };
        Some(Definition::Text(excerpt))
    })
}

fn object(scene: Draft, name: &str) -> Option<Excerpt> {
    let named = scene.objects().into_iter().find(|own| own.name == name)?;
    Some(scene.excerpt(named.heading()))
}

/// Its key and its value.
fn entry<'a>(map: Option<Node<'a>>, wanted: &str) -> Option<(Node<'a>, Node<'a>)> {
    let (_, key, value) = entries(map).find(|(name, ..)| name == wanted)?;
    Some((key, value))
}

/// Its own entry if the scene lists the atlas's regions, and else that of the atlas.
fn frame<'a>(scene: Draft<'a>, cursor: &Cursor, name: &str) -> Option<Node<'a>> {
    let (atlas_key, atlas) = entry(scene.root.field("atlases"), &cursor.atlas_name()?)?;
    let mut values = atlas.field_list().items().map(|item| item.value());
    let region = values.find_map(|value| entry(Some(value), name));
    Some(region.map_or(atlas_key, |(key, _)| key))
}
