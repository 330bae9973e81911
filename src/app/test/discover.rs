//! Finding the scenes to test, and the references whose scenes are gone.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Options;
use super::scene_file::{REFERENCES, SceneFile, label_of, references_of, without_dots};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Outcome};
use crate::base::{file_name, limits};
use crate::document::{self, DEFAULT_SHOTS};
use crate::io::files::{Files, Source, extension_of, folder_of, plain_path, real_path};
use crate::syntax;

#[derive(Default)]
pub(super) struct Found {
    /// Those that the shard and the filter leave, in the order of their paths.
    pub scenes: Vec<SceneFile>,
    /// Folders in a `references` that no `.ron` file beside it has the name of.
    pub abandoned: Vec<PathBuf>,
    /// The `.ron` files of other programs.
    pub not_scenes: usize,
    /// Of the scenes that have references, and that the search has passed over.
    pub warnings: Vec<Diagnostic>,
    /// Both count the scenes of every shard.
    all_scenes: usize,
    scenes_past_filter: usize,
}

pub(super) fn search(options: &Options) -> Outcome<Found> {
    let mut search = Search::default();
    if options.paths.is_empty() {
        search.add_folder(Path::new("."))?;
    }
    for path in &options.paths {
        search.add(path)?;
    }

    let mut found = Found::default();
    for path in std::mem::take(&mut search.files) {
        if !search.seen.insert(plain_path(&path)) {
            continue;
        }
        let text = text_of(&path);
        if !search.is_scene(&path, text.as_deref()) {
            found.not_scenes += 1;
            continue;
        }

        let label = label_of(&path);
        let mut shots = shot_names(&text.unwrap_or_default());
        shots.retain(|shot| options.selects(&label, shot));
        let is_selected = !shots.is_empty() || options.selects(&label, "");

        // The text of a broken scene may not tell of its shots, but its references still do.
        let references = references_of(&path);
        let has_selected_reference = || {
            let stems = entries_of(&references).into_iter();
            let mut stems = stems.filter_map(|path| Some(path.file_stem()?.to_owned()));
            stems.any(|shot| options.selects(&label, &shot.to_string_lossy()))
        };
        search.claimed.insert(real_path(&references));

        if (is_selected || has_selected_reference()) && options.has_turn(found.all_scenes) {
            found.scenes.push(SceneFile {
                expected_shots: shots.len(),
                clash: search.clash(&path),
                label,
                path,
            });
        }
        found.all_scenes += 1;
        found.scenes_past_filter += usize::from(is_selected);
    }

    for references in search.reference_folders() {
        match search.owner_of(&references) {
            None => found.abandoned.push(references),
            Some(owner) if !search.seen.contains(&plain_path(&owner)) => {
                let warning = Diagnostic::warning("this scene has references, but was not tested")
                    .hint("a search skips hidden and git-ignored files; name it to test it");
                found.warnings.push(warning.in_file(&without_dots(&owner)));
            }
            Some(_) => {}
        }
    }
    Ok(found)
}

impl Found {
    /// A slip in a path or a filter must not pass for a success. A shard may well be empty.
    pub fn check_is_something(&self, options: &Options) -> Outcome<()> {
        if self.all_scenes == 0 {
            let hint = format!(
                "hidden and git-ignored files are skipped, as are .ron files that are not scenes \
                 ({} here); `sceneview new a.ron` writes a scene",
                self.not_scenes
            );
            let error = Diagnostic::error("there is no scene to test");
            return Err(Error::as_usage(error.hint(hint)));
        }

        if let (0, Some(filter)) = (self.scenes_past_filter, &options.filter) {
            let error = Diagnostic::error(format!("no shot has `{filter}` in its name"));
            let hint =
                "the filter is plain text, which is looked for in names such as fx/boom.ron:flash";
            return Err(Error::as_usage(error.hint(hint)));
        }
        Ok(())
    }
}

/// The `.ron` files of one folder by their folded stems, the hidden and ignored ones too.
type Stems = FxHashMap<String, Vec<PathBuf>>;

#[derive(Default)]
struct Search {
    files: BTreeSet<PathBuf>,
    /// Those that the command line names, as plain paths.
    named: FxHashSet<PathBuf>,
    /// Those that have been looked at, as plain paths.
    seen: FxHashSet<PathBuf>,
    /// The real folders of the references of every scene that was found.
    claimed: FxHashSet<PathBuf>,
    /// Those that have been searched.
    folders: BTreeSet<PathBuf>,
    stems: FxHashMap<PathBuf, Stems>,
}

impl Search {
    fn add(&mut self, path: &Path) -> Outcome<()> {
        if path.is_dir() {
            return self.add_folder(path);
        }

        let name = path.display();
        if path.symlink_metadata().is_err() {
            let error = Diagnostic::error(format!("cannot find {name}: no such file or folder"));
            return Err(error.into());
        }
        if !is_ron(path) {
            let error = Diagnostic::error(format!("cannot test {name}: it is no .ron file"));
            let hint = "to test a model, an image or a shader, write a scene that shows it";
            return Err(Error::as_usage(error.hint(hint)));
        }

        self.named.insert(plain_path(path));
        self.files.insert(without_dots(path));
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path) -> Outcome<()> {
        // In a repository, the rules above its top do not count. An export of one has no `.git`,
        // and should still have the same tests.
        let real = real_path(folder);
        let is_in_repository = real.ancestors().any(|it| it.join(".git").exists());

        let mut walk = WalkBuilder::new(folder);
        for entry in walk.ignore(false).require_git(is_in_repository).build() {
            let entry = match entry {
                Ok(entry) => entry,
                // Git too passes over a rule that it cannot make sense of.
                Err(error) if !error.is_io() => continue,
                Err(error) => {
                    let message = format!("cannot search for scenes: {error}");
                    return Err(Error::machine(
                        message,
                        "check its permissions, or have git ignore it",
                    ));
                }
            };

            let path = without_dots(entry.path());
            if entry.depth() == 0 || entry.file_type().is_some_and(|kind| kind.is_dir()) {
                self.folders.insert(path);
            } else if is_ron(&path) && !path.is_dir() {
                self.files.insert(path);
            }
        }
        Ok(())
    }

    /// A scene may be broken past knowing, as by a merge. Its references still tell what it is.
    fn is_scene(&self, path: &Path, text: Option<&str>) -> bool {
        text.is_none_or(document::is_scene)
            || references_of(path).is_dir()
            || self.named.contains(&plain_path(path))
    }

    /// The `.ron` files in `folder` that would have the references called `stem`.
    fn owners(&mut self, folder: &Path, stem: &OsStr) -> &[PathBuf] {
        let stems = self.stems.entry(folder.to_owned()).or_insert_with(|| {
            let mut stems = Stems::default();
            for path in entries_of(folder).into_iter().filter(|path| is_ron(path)) {
                let stem = folded(path.file_stem().unwrap_or_default());
                stems.entry(stem).or_default().push(path);
            }
            stems
        });
        stems.get(&folded(stem)).map_or(&[], Vec::as_slice)
    }

    fn clash(&mut self, scene: &Path) -> Option<String> {
        let stem = scene.file_stem().unwrap_or_default();
        if stem == "." || stem == ".." {
            return Some("its name leaves none for the folder of its references".into());
        }

        let [first, second, ..] = self.owners(folder_of(scene), stem) else {
            return None;
        };
        let [first, second] = [first, second].map(|path| label_of(&without_dots(path)));
        Some(format!(
            "{first} and {second} would share their references on Windows or macOS"
        ))
    }

    /// Those in the searched folders that no scene has claimed, whether by its name or through a link.
    fn reference_folders(&self) -> Vec<PathBuf> {
        let mut seen = FxHashSet::default();
        let parents = self.folders.iter().map(|folder| folder.join(REFERENCES));
        parents
            .filter(|parent| parent.is_dir() && seen.insert(plain_path(parent)))
            .flat_map(|parent| entries_of(&parent))
            .filter(|path| path.is_dir() && !self.claimed.contains(&real_path(path)))
            .collect()
    }

    /// The `.ron` file that would read this folder of references on some system.
    fn owner_of(&mut self, references: &Path) -> Option<PathBuf> {
        let parent = folder_of(references);
        let name = references.file_name().unwrap_or_default();

        // A scene whose name is in another case has left this folder once it has one of its own.
        let has_left = |owner: &Path| {
            let stem = owner.file_stem();
            stem != Some(name) && entries_of(parent).iter().any(|it| it.file_name() == stem)
        };
        let owners = self.owners(folder_of(parent), name);
        owners.iter().find(|owner| !has_left(owner)).cloned()
    }
}

fn is_ron(path: &Path) -> bool {
    extension_of(path) == "ron"
}

fn folded(name: &OsStr) -> String {
    file_name::folded(&name.to_string_lossy())
}

/// Sorted. Empty if the folder cannot be read.
pub(super) fn entries_of(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// None if it cannot be read, which loading it will explain.
fn text_of(path: &Path) -> Option<String> {
    let bytes = Files::default().first_bytes(path, limits::SCENE_BYTES.most)?;
    Some(Source::decode(path, bytes).text)
}

/// From the text alone, so that a scene which the filter leaves out is never loaded.
fn shot_names(text: &str) -> Vec<String> {
    let stated = || {
        let tree = syntax::parse_unfinished(text);
        let list = tree.root()?.field("shots").filter(|it| it.is_sequence())?;
        let names = list.items().filter_map(|shot| shot.value().field("name"));
        Some(names.filter_map(|name| name.decode()).collect())
    };

    // The largest scenes are written by scripts, and need not be parsed to see that they have none.
    let stated = text.contains("shots").then(stated).flatten();
    stated.unwrap_or_else(|| DEFAULT_SHOTS.map(|(name, _)| name.to_owned()).into())
}
