//! What the inspector shows: a row for each field of a thing, with the widget that suits its type.
//!
//! Rows come from the schema and the text alone, so a new field needs nothing here.

mod rows;
mod track;
mod variants;

use glam::Vec4;
use rows::RowReader;
pub(crate) use track::{Track, TrackKind};
pub(crate) use variants::starter;

use crate::document::path::Step;
use crate::document::schema::{Allowed, FieldSchema, Type};
use crate::document::walk::Typed;
use crate::document::{Ease, Material, Record};
use crate::editor::Owner;
use crate::io::files::Source;
use crate::scene::Scene;

/// An object, a named material or the scene.
pub(crate) struct Section {
    pub title: String,
    pub kind: &'static str,
    pub owner: Owner,
    /// The name of the file that its line numbers count in.
    pub file: String,
    /// Those that are stated come first, in the file's order.
    pub rows: Vec<Row>,
}

/// A field, or an item of a list or a map.
pub(crate) struct Row {
    pub label: String,
    /// From the section's owner.
    pub steps: Vec<Step>,
    /// The one that it is, or is a part of.
    pub field: &'static FieldSchema,
    /// Fields that are not stated are listed by this.
    pub rank: usize,
    pub value_type: Type,
    /// False for a default, and for each part of one.
    pub is_stated: bool,
    pub can_be_removed: bool,
    /// From 1. None also for what the `set` of a use states.
    pub line: Option<usize>,
    pub widget: Widget,
    /// Its RON, if it has no rows within it.
    pub text: Option<String>,
    pub children: Vec<Row>,
}

pub(crate) enum Widget {
    /// An optional field that is left out.
    Unset,
    Toggle(bool),
    Number {
        value: f64,
        is_whole: bool,
    },
    Range([f64; 2]),
    Vector {
        values: Vec<f64>,
        is_whole: bool,
    },
    /// sRGB with straight alpha.
    Color {
        srgb: Vec4,
        is_numbers: bool,
    },
    Text(String),
    /// A choice, or the tag of a record whose fields are the children.
    Named(&'static str),
    /// Of the items of these three, the first are the children.
    List {
        count: usize,
        items: Type,
    },
    Map {
        names: Vec<String>,
        values: Type,
    },
    Parts,
    Keys(Track),
    /// Its one child is its value.
    Key {
        time: f64,
        ease: Ease,
    },
    /// RON that has no better widget, or is at fault.
    Ron,
}

impl Row {
    pub fn range(&self) -> Allowed {
        self.field.range
    }

    /// sRGB with straight alpha, if it is a colour.
    pub fn color(&self) -> Option<Vec4> {
        match self.widget {
            Widget::Color { srgb, .. } => Some(srgb),
            _ => None,
        }
    }

    /// Whether it can be given a key at a time of its clock.
    pub fn takes_key(&self) -> bool {
        let is_fixed = !matches!(
            self.widget,
            Widget::Named(_) | Widget::Text(_) | Widget::Toggle(_)
        );
        match self.track() {
            Some(track) => !track.runs_over_life,
            None => matches!(self.value_type, Type::Keyed(_)) && is_fixed && self.text.is_some(),
        }
    }

    /// Its own keys, or those of the `Keys(...)` that it is.
    pub fn track(&self) -> Option<&Track> {
        match &self.widget {
            Widget::Keys(track) => Some(track),
            Widget::Named("Keys") => self.children.iter().find_map(Self::track),
            _ => None,
        }
    }

    /// The RON of its value at a time of its clock.
    pub fn value_at(&self, time: f64) -> Option<String> {
        match self.track() {
            Some(track) => track.value_at(time),
            None => self.text.clone(),
        }
    }

    /// Adds the times of its keys, and of all within it.
    pub fn add_key_times(&self, times: &mut Vec<f64>) {
        match &self.widget {
            Widget::Keys(track) if !track.runs_over_life => {
                times.extend(track.keys().iter().map(|key| key.time));
            }
            _ => {
                for child in &self.children {
                    child.add_key_times(times);
                }
            }
        }
    }
}

/// Of an object and the material that it names, or of the scene. `draft` is the text of the scene's
/// own file, with any edits. A section whose thing is not in its file is left out.
pub(crate) fn sections(scene: &Scene, draft: &str, selection: Option<usize>) -> Vec<Section> {
    let Some(object) = selection else {
        return Vec::from_iter(section(scene, draft, Owner::File(0), &[], "Scene"));
    };

    let owner = Owner::Object(object);
    let own = section(scene, draft, owner, &[], &scene.objects[object].name);
    let names_material = |row: &Row| match &row.widget {
        Widget::Text(name) if takes_material(&row.value_type) => Some(name.clone()),
        _ => None,
    };
    let rows = own.iter().flat_map(|section| &section.rows);
    let material = rows.filter_map(names_material).next().and_then(|name| {
        let steps = ["materials".into(), name.as_str().into()];
        section(scene, draft, Owner::File(owner.scope(scene)), &steps, &name)
    });
    own.into_iter().chain(material).collect()
}

fn takes_material(value_type: &Type) -> bool {
    let mut records = value_type.records().into_iter();
    records.any(|record| record.name == Material::schema().name)
}

/// The names of the materials that an owner can use.
pub(crate) fn material_names(scene: &Scene, draft: &str, owner: Owner) -> Vec<String> {
    let file = Owner::File(owner.scope(scene));
    let names = file.in_text(scene, &file.current_text(scene, draft).text, |top| {
        let materials = top.child(&"materials".into()).into_iter();
        let entries = materials.flat_map(|map| map.node.items());
        Ok(entries.filter_map(|entry| entry.key?.decode()).collect())
    });
    names.unwrap_or_default()
}

fn section(
    scene: &Scene,
    draft: &str,
    owner: Owner,
    steps: &[Step],
    title: &str,
) -> Option<Section> {
    let source = owner.current_text(scene, draft);
    let lines = Lines::of(&source);

    let read = |start: Typed| {
        let record = start.at(steps);
        Ok(record.and_then(|record| RowReader::new(&lines).record(&record, steps)))
    };
    let (kind, rows) = owner.in_text(scene, &source.text, read).ok()??;
    Some(Section {
        title: title.to_owned(),
        kind,
        owner,
        file: source
            .path
            .file_name()
            .unwrap_or_default()
            .display()
            .to_string(),
        rows,
    })
}

/// From places in a text to the lines of its file.
struct Lines<'a> {
    ends: Vec<usize>,
    /// It may have a use's `set` in it, which is on no line.
    source: &'a Source,
}

impl<'a> Lines<'a> {
    fn of(source: &'a Source) -> Self {
        let ends = memchr::memchr_iter(b'\n', source.original().text.as_bytes()).collect();
        Self { ends, source }
    }

    fn line_of(&self, range: std::ops::Range<usize>) -> Option<usize> {
        let start = self.source.original_range(range).ok()?.start;
        Some(1 + self.ends.partition_point(|end| *end < start))
    }
}

#[cfg(test)]
mod tests;
