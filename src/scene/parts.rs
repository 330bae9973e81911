//! Reading the files of a scene: its own, and each that a `Use` leads to.
//!
//! Nothing is multiplied out here. What each use would expand to is only counted, so a scene that
//! is far too large is refused at the cost of reading its files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::asset::model;
use crate::base::diagnostic::{Cause, Diagnostic, Result};
use crate::base::limits;
use crate::base::span::Span;
use crate::document::path::{self, Assignment, Root, Step};
use crate::document::{
    self, AnyValue, Document, Entry, Failure, Field, MOST_DIAGNOSTICS, Object, Read, Record,
    Report, StatedTrack, Use,
};
use crate::io::files::{Files, Source, plain_path};
use crate::syntax;

/// The fields of a used scene that show in the scene that uses it.
pub(crate) const USED_FIELDS: [&str; 6] = [
    "objects",
    "atlases",
    "materials",
    "seed",
    "loop",
    "duration",
];

/// A file, with the changes that one or more uses make to it.
pub(super) struct Part {
    /// None if the text is no scene at all.
    pub document: Option<Document>,
    pub report: Report,
    /// In the order of the text.
    pub tracks: Vec<StatedTrack>,
    /// Where each named material is written.
    materials: FxHashMap<String, Span>,
    /// For each `Use` that can be expanded, by where its text starts, a position in `Parts`.
    uses: FxHashMap<usize, usize>,
    /// None if it is past a limit.
    size: Option<Size>,
}

/// What a file comes to, with its uses written out.
#[derive(Clone, Copy, Default)]
struct Size {
    objects: f64,
    levels: usize,
    bytes: f64,
}

impl Part {
    /// The part that a use in this one holds.
    pub fn used_by(&self, used: &Use) -> Option<usize> {
        self.uses.get(&used.span().range().start).copied()
    }

    /// The keys and noise that are written within `span`.
    pub fn tracks_in(&self, span: Span) -> &[StatedTrack] {
        let [start, end] = [span.range().start, span.range().end].map(|position| {
            self.tracks
                .partition_point(|stated| stated.span.range().start < position)
        });
        &self.tracks[start..end]
    }

    /// None if there is no such material, or it is at fault.
    pub fn material(&self, name: &str) -> Option<&document::Material> {
        let entries = &self.document.as_ref()?.materials;
        entries
            .iter()
            .find(|entry| entry.name == name)?
            .value
            .as_ref()
    }

    pub fn tracks_of_material(&self, name: &str) -> &[StatedTrack] {
        let span = self.materials.get(name);
        span.map_or(&[], |span| self.tracks_in(*span))
    }
}

/// Each part comes after those that it uses, so the scene's own is the last.
pub(super) struct Parts(pub Vec<Part>);

impl Parts {
    /// An error here is one that leaves nothing to read. All others are in the parts' reports.
    pub fn read(files: &Files, source: Source, assignments: &[Assignment]) -> Result<Self> {
        let mut reader = PartReader {
            files,
            parts: Vec::new(),
            texts: FxHashMap::default(),
            known: FxHashMap::default(),
            trail: Vec::new(),
            bytes_read: 0.0,
        };
        reader.add(source, assignments)?;
        Ok(Self(reader.parts))
    }

    pub fn has_errors(&self) -> bool {
        self.0.iter().any(|part| part.report.errors() > 0)
    }

    /// Those of the scene's own file come first. A fault that two parts share is told once.
    pub fn into_diagnostics(mut self) -> Vec<Diagnostic> {
        self.0.rotate_right(1);

        let mut all: Vec<Diagnostic> = Vec::new();
        for found in self.0.into_iter().flat_map(|part| part.report.finish()) {
            let is_same =
                |known: &Diagnostic| known.message == found.message && known.place == found.place;
            let alike = all.iter().filter(|known| known.severity == found.severity);
            if alike.count() < MOST_DIAGNOSTICS && !all.iter().any(is_same) {
                all.push(found);
            }
        }
        all
    }
}

struct PartReader<'a> {
    files: &'a Files,
    parts: Vec<Part>,
    /// Each used file, as it was read.
    texts: FxHashMap<PathBuf, Arc<Source>>,
    /// By file and the text of a `set`. None if it cannot be read, and that has been told.
    known: FxHashMap<(PathBuf, String), Option<usize>>,
    /// The files that lead to the one being read, and that one.
    trail: Vec<PathBuf>,
    bytes_read: f64,
}

/// The file whose uses are being followed.
struct Walk<'a> {
    report: &'a Report,
    uses: FxHashMap<usize, usize>,
    size: Size,
}

/// A use has passed a limit, and that has been told.
struct TooLarge;

impl PartReader<'_> {
    /// Returns the position of the new part.
    fn add(&mut self, source: Source, assignments: &[Assignment]) -> Result<usize> {
        let report = Report::new(self.assigned(source, assignments)?);
        let document = document::read(&report)?;

        let mut walk = Walk {
            report: &report,
            uses: FxHashMap::default(),
            size: Size {
                bytes: report.source.text.len() as f64,
                ..Size::default()
            },
        };
        let objects = document.as_ref().map_or(&[][..], |scene| &scene.objects);
        self.trail.push(plain_path(&report.source.path));
        let followed = self.follow_uses(objects, 0, &mut walk);
        self.trail.pop();

        let Walk { uses, size, .. } = walk;
        let materials = document.iter().flat_map(|scene| scene.materials.iter());
        self.parts.push(Part {
            materials: materials
                .map(|entry| (entry.name.clone(), entry.span))
                .collect(),
            document,
            tracks: report.take_tracks(),
            report,
            uses,
            size: followed.is_ok().then_some(size),
        });
        Ok(self.parts.len() - 1)
    }

    fn assigned(&mut self, source: Source, assignments: &[Assignment]) -> Result<Arc<Source>> {
        let mut source = Arc::new(source);
        for (number, assignment) in assignments.iter().enumerate() {
            self.count_reading(&source)?;
            let tree = syntax::parse(&source.text);
            // An edit of valid text is valid, and the result is checked again when it is read.
            let root = match tree.root() {
                Some(root) if number > 0 => root,
                _ => document::check_text(&source, &tree)?,
            };
            let splice = document::assign(root, assignment)?;
            let asked_at = assignment.value.clone();
            source = Arc::new(source.patched(splice.range, &splice.text, asked_at));
        }

        self.count_reading(&source)?;
        Ok(source)
    }

    /// The scene's own file does not count.
    fn count_reading(&mut self, source: &Source) -> Result<()> {
        if !self.trail.is_empty() {
            self.bytes_read += source.text.len() as f64;
        }
        limits::USED_BYTES.check(self.bytes_read)
    }

    /// `objects` have `level` ancestors in their file.
    fn follow_uses(
        &mut self,
        objects: &[Object],
        level: usize,
        walk: &mut Walk,
    ) -> std::result::Result<(), TooLarge> {
        for object in objects {
            walk.size.objects += 1.0;
            walk.size.levels = walk.size.levels.max(level);

            if let Object::Use(used) = object
                && !walk.report.is_full()
            {
                let part = self.part_of(used, walk.report);
                for warning in self.files.take_warnings() {
                    walk.report.add(used.file.span, warning);
                }
                if let Ok(part) = walk.report.placed(used.file.span, part) {
                    let size = self.parts[part].size.ok_or(TooLarge)?;
                    walk.add_use(used, level, size)?;
                    walk.uses.insert(used.span().range().start, part);
                }
            }
            self.follow_uses(&object.common().children, level + 1, walk)?;

            // The objects after the last use count too.
            if !walk.uses.is_empty() {
                walk.check(
                    limits::OBJECTS.check(walk.size.objects),
                    object.common().span(),
                )?;
            }
        }
        Ok(())
    }

    /// The position of the part that a use holds, which is read if it is new.
    fn part_of(&mut self, used: &Use, report: &Report) -> Read<usize> {
        let path = self
            .files
            .find(&report.source.path, &used.file.get()?.text)?;
        let file = plain_path(&path);
        self.check_trail(&file)?;

        let set = report.text(used.set.span).filter(|_| used.set.is_stated);
        let key = (file, set.unwrap_or_default().to_owned());
        if let Some(known) = self.known.get(&key) {
            return known.ok_or(Failure::Reported);
        }

        let part = self.new_part(&path, used, report);
        self.known.insert(key, part.as_ref().ok().copied());
        part
    }

    fn check_trail(&self, file: &Path) -> Result<()> {
        if let Some(first) = self.trail.iter().position(|earlier| earlier == file) {
            let cycle = self.trail[first..].iter().map(PathBuf::as_path);
            let names: Vec<_> = cycle
                .chain([file])
                .map(|path| path.file_name().unwrap_or_default().to_string_lossy())
                .collect();
            let message = format!("a scene cannot use itself: {}", names.join(" uses "));
            return Err(Diagnostic::error(message));
        }
        limits::NESTING.check(self.trail.len() as f64)
    }

    fn new_part(&mut self, path: &Path, used: &Use, report: &Report) -> Read<usize> {
        if model::is_model(self.files, path) {
            let error = Diagnostic::error("`Use` takes a scene, and this is a model");
            return Err(error.hint("write `Mesh(geometry: File(...))`").into());
        }
        let assignments = assignments_of(&used.set, report, refusal_in_use)?;
        let source = self.text(path)?.used_at(report.excerpt(used.file.span));

        self.add(source, &assignments).map_err(|mut error| {
            // A path that leads nowhere is a fault of the scene, unless a flag put it there.
            let is_from_flag = error.place.as_ref().is_some_and(|at| at.file == path::FLAG);
            if error.cause == Cause::Misuse && !is_from_flag {
                error.cause = Cause::Scene;
            }
            error.into()
        })
    }

    fn text(&mut self, path: &Path) -> Result<Arc<Source>> {
        let file = plain_path(path);
        if let Some(known) = self.texts.get(&file) {
            return Ok(known.clone());
        }

        let bytes = self.files.read(path, Some(limits::SCENE_BYTES))?;
        let source = Arc::new(Source::decode(path, bytes));
        self.texts.insert(file, source.clone());
        Ok(source)
    }
}

impl Walk<'_> {
    /// `size` is that of the used file, and `level` that of the use.
    fn add_use(
        &mut self,
        used: &Use,
        level: usize,
        size: Size,
    ) -> std::result::Result<(), TooLarge> {
        // Each used object's name starts with the use's.
        let name_bytes = used.common.name.as_ref().map_or(0, String::len) as f64;
        self.size.objects += size.objects;
        self.size.bytes += size.bytes + name_bytes * size.objects;
        self.size.levels = self.size.levels.max(level + 1 + size.levels);

        let within_limits = limits::OBJECTS
            .check(self.size.objects)
            .and(limits::NESTING.check(self.size.levels as f64))
            .and(limits::EXPANDED_BYTES.check(self.size.bytes));
        self.check(within_limits, used.file.span)
    }

    fn check(&self, within_limits: Result<()>, span: Span) -> std::result::Result<(), TooLarge> {
        within_limits.map_err(|error| {
            let hint = "each `Use` counts as all that it holds";
            self.report.add(span, error.hint(hint));
            TooLarge
        })
    }
}

/// The entries of a `set` that are sound, and for which `refusal` has no error.
pub(super) fn assignments_of(
    set: &Field<Vec<Entry<AnyValue>>>,
    report: &Report,
    refusal: fn(&Assignment) -> Option<Diagnostic>,
) -> Read<Vec<Assignment>> {
    let count = limits::SET_ENTRIES.check(set.len() as f64);
    report.placed(set.span, count.map_err(Failure::from))?;

    let mut assignments = Vec::new();
    for entry in &**set {
        let value = entry.value.ok_or(Failure::Reported)?;
        let path = report.excerpt(entry.name_span);
        match Assignment::of_entry(&entry.name, path, report.excerpt(value.0)) {
            Ok(assignment) => match refusal(&assignment) {
                Some(error) => report.add(entry.name_span, error),
                None => assignments.push(assignment),
            },
            Err(message) => report.error(entry.name_span, message),
        }
    }
    Ok(assignments)
}

fn refusal_in_use(assignment: &Assignment) -> Option<Diagnostic> {
    let setting = left_out_setting(assignment)?;
    let error = Diagnostic::error(format!("a use leaves out its file's `{setting}`"));
    Some(error.hint("set it in the scene that has the `Use`"))
}

/// The field of a used scene that `assignment` changes, if the use would show nothing of that.
fn left_out_setting(assignment: &Assignment) -> Option<&str> {
    let (Root::Scene, Step::Name(field)) = (&assignment.root, &assignment.steps[0]) else {
        return None;
    };
    let is_known = Document::schema().position_of(field).is_some();
    (is_known && !USED_FIELDS.contains(&field.as_str())).then_some(field)
}
