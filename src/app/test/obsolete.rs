//! The references that no shot has, and deleting them for `--prune`.
//!
//! In doubt a file stays. Artists keep folders called `references` too, so only a PNG that
//! `--update` has written counts, and only if no link leads to it.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::case::SceneRun;
use super::discover::entries_of;
use super::scene_file::{SceneFile, label_of, references_of};
use super::store::link_on_the_way;
use super::{Options, reference};
use crate::app::report::reported;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Status;
use crate::base::file_name::folded;
use crate::io::output;

pub(super) struct Obsolete<'a> {
    options: &'a Options,
    /// Those that are still there.
    pub references: Vec<PathBuf>,
    pub pruned: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Obsolete<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            references: Vec::new(),
            pruned: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// They fall to the first shard, so that the shards together tell of each once.
    pub fn add_of_deleted_scenes(&mut self, folders: &[PathBuf]) {
        if !self.options.has_turn(0) {
            return;
        }

        for folder in folders {
            let mut name = folder.file_name().unwrap_or_default().to_owned();
            name.push(".ron");
            let scene = folder.parent().unwrap_or(folder).with_file_name(name);

            let mut unclaimed = self.unclaimed(folder, &label_of(&scene), &[]);
            unclaimed.retain(|path| reference::is_ours(path));
            self.references.extend(unclaimed);
        }
    }

    /// Nothing is sure of a scene that had an error.
    pub fn add_of_scene(&mut self, scene: &SceneFile, run: &SceneRun) {
        let Some(shots) = run.shot_names.as_ref().filter(|_| !run.has_error()) else {
            return;
        };

        for path in self.unclaimed(&references_of(&scene.path), &scene.label, shots) {
            if reference::is_ours(&path) {
                self.references.push(path);
            } else {
                let warning = Diagnostic::warning("no shot has this picture")
                    .hint("--prune leaves it, as it does not say that `sceneview test` wrote it");
                self.warnings.push(warning.in_file(&path));
            }
        }
    }

    /// The plain `.png` files in `folder` that are for none of `shots`, and that the filter would
    /// let through if they were.
    fn unclaimed(&self, folder: &Path, scene: &str, shots: &[String]) -> Vec<PathBuf> {
        let mut paths = entries_of(folder);
        let present: FxHashSet<&Path> = paths.iter().map(PathBuf::as_path).collect();

        // On Windows and macOS, a shot with no file of its own reads one in another case.
        let (exact, loose): (Vec<&String>, Vec<&String>) = shots
            .iter()
            .partition(|shot| present.contains(&*folder.join(format!("{shot}.png"))));
        let exact: FxHashSet<&str> = exact.into_iter().map(String::as_str).collect();
        let loose: FxHashSet<String> = loose.into_iter().map(|shot| folded(shot)).collect();

        paths.retain(|path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            name.strip_suffix(".png").is_some_and(|shot| {
                !exact.contains(shot)
                    && !loose.contains(&folded(shot))
                    && !name.starts_with('.')
                    && self.options.selects(scene, shot)
                    && path.is_file()
                    && link_on_the_way(path).is_none()
            })
        });
        paths
    }

    /// Deletes them, and the folders that this leaves empty.
    pub fn prune(&mut self) -> Status {
        let mut worst = Status::Done;
        for path in std::mem::take(&mut self.references) {
            let status = reported(output::delete(&path).map(|()| Status::Done));
            worst = worst.max(status);

            if status == Status::Done {
                for folder in path.ancestors().skip(1).take(2) {
                    output::delete_if_empty(folder);
                }
                self.pruned.push(path);
            } else {
                self.references.push(path);
            }
        }
        worst
    }
}
