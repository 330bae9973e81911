//! What a string may say: names, paths of files, and paths of fields.

use super::completion::CompletionKind;
use super::cursor::Cursor;
use super::draft::{Draft, entries};
use super::hover::describe_field;
use super::{colors, set_path};
use crate::document::color_names;
use crate::document::path::{self, Step};
use crate::document::schema::{Referent, Type};
use crate::io::files::{folder_of, names_in};
use crate::syntax::Node;

pub(super) struct Name {
    pub text: String,
    pub kind: CompletionKind,
    pub detail: String,
    pub doc: String,
}

impl Name {
    fn new(text: impl Into<String>, kind: CompletionKind, detail: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            kind,
            detail: detail.into(),
            doc: String::new(),
        }
    }
}

#[derive(Default)]
pub(super) struct Names {
    /// The characters that part the string into steps. A name takes the place of one step.
    pub separators: &'static [char],
    pub list: Vec<Name>,
}

impl From<Vec<Name>> for Names {
    fn from(list: Vec<Name>) -> Self {
        Self {
            separators: &[],
            list,
        }
    }
}

/// `typed` is what the string says up to the cursor.
pub(super) fn names(draft: Draft, cursor: &Cursor, typed: &str) -> Option<Names> {
    let site = &cursor.site;
    if let Some(used) = cursor.use_of_path() {
        return field_paths(draft, used, typed);
    }
    if cursor.is_on_key {
        return None;
    }

    if site.takes(|one| matches!(one, Type::Color)) {
        let named = |name| Name::new(name, CompletionKind::Color, colors::hex_of_name(name));
        return Some(Vec::from_iter(color_names().into_iter().map(named)).into());
    }
    if site.takes(|one| matches!(one, Type::Path)) {
        return site.at_home(draft, |home| Some(file_names(home, typed)));
    }
    let referent = site.referent()?;
    site.at_home(draft, |home| referred(home, cursor, referent, typed))
        .map(Names::from)
}

fn referred(draft: Draft, cursor: &Cursor, referent: Referent, typed: &str) -> Option<Vec<Name>> {
    let listed = |names: &[String], what: &str| -> Vec<Name> {
        let named = |name| Name::new(name, CompletionKind::Name, what);
        names.iter().map(named).collect()
    };
    let of_map = |field: &str, what: &str| {
        let names = entries(draft.root.field(field)).map(|(name, ..)| name);
        listed(&Vec::from_iter(names), what)
    };

    Some(match referent {
        Referent::Object => objects(draft, typed)?,
        Referent::Camera => {
            let names = draft.cameras().into_iter().map(|(name, _)| name);
            listed(&Vec::from_iter(names), "camera")
        }
        Referent::Material => of_map("materials", "material"),
        Referent::Atlas => of_map("atlases", "atlas"),
        Referent::Frame | Referent::Frames => {
            let wanted = cursor.atlas_name()?;
            let (.., atlas) =
                entries(draft.root.field("atlases")).find(|(name, ..)| *name == wanted)?;
            let contents = draft.assets.of(atlas)?;
            let mut lists = [
                listed(&contents.frames, "frame"),
                listed(&contents.tags, "tag"),
            ];
            if referent == Referent::Frames {
                lists.reverse();
            }
            lists.into_iter().flatten().collect()
        }
        Referent::Clip => listed(&draft.assets.of(cursor.model(referent)?)?.clips, "clip"),
        Referent::Node => listed(&draft.assets.of(cursor.model(referent)?)?.nodes, "node"),
        Referent::UsedField | Referent::OwnField => return None,
    })
}

/// Those of the scene, or of the use whose name and slash `typed` starts with.
fn objects(draft: Draft, typed: &str) -> Option<Vec<Name>> {
    draft.through_uses(typed, &|scene, rest| {
        let prefix = &typed[..typed.len() - rest.len()];
        let mut names = Vec::new();
        for own in scene.objects() {
            let name = format!("{prefix}{}", own.name);
            names.push(Name::new(
                &name,
                CompletionKind::Name,
                own.object.schema.tag,
            ));
            if own.is_use() {
                names.push(Name::new(name + "/", CompletionKind::Folder, "its objects"));
            }
        }
        Some(names)
    })
}

fn field_paths(draft: Draft, used: Node, typed: &str) -> Option<Names> {
    let list = match typed.rsplit_once('.') {
        None => {
            let mut roots = set_path::within(draft, used, |scene| objects(scene, typed))?;
            for root in &mut roots {
                root.text = path::spelt(&root.text, &[]);
            }
            roots.push(Name::new("scene", CompletionKind::Name, "the scene itself"));
            roots
        }
        Some((path, _)) => {
            let target = set_path::follow(draft, used, path)?;
            let fields = target.fields.into_iter().map(|field| Name {
                doc: describe_field(field),
                ..Name::new(field.name, CompletionKind::Field, "field")
            });
            let entries = target.entries.into_iter().map(|name| {
                let step = Step::Name(name).to_string();
                Name::new(step.trim_start_matches('.'), CompletionKind::Name, "entry")
            });
            fields.chain(entries).collect()
        }
    };
    Some(Names {
        separators: &['.'],
        list,
    })
}

/// What is in the folder that `typed` has reached. Hidden files wait for a dot.
fn file_names(draft: Draft, typed: &str) -> Names {
    let typed = typed.replace('\\', "/");
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let folder = folder_of(&draft.source.path).join(folder);

    let mut names = names_in(&folder);
    names.retain(|name| !name.starts_with('.') || start.starts_with('.'));
    let named = |name: String| {
        if folder.join(&name).is_dir() {
            Name::new(name + "/", CompletionKind::Folder, "folder")
        } else {
            Name::new(name, CompletionKind::File, "file")
        }
    };
    Names {
        separators: &['/', '\\'],
        list: names.into_iter().map(named).collect(),
    }
}
