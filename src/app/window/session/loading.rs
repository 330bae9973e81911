//! Asking for loads and taking them in, with the artist's saves and the window's edits joined.

use std::mem;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::Session;
use crate::app::capture::check_output;
use crate::app::report::print_diagnostics;
use crate::app::watch::{Answer, Loader};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Outcome, Status};
use crate::editor::{Clock, Draft};
use crate::io::files::{Source, paths_read};
use crate::io::output::to_stderr;
use crate::scene::{Loaded, ModelFlags, Scene};
use crate::world::Stage;

pub(super) struct Loading {
    loader: Loader,
    /// Of the last load that was taken. Another for the same request means that a file has changed.
    last_number: Option<u64>,
    /// A load for an earlier request is of another file, or of this one before it was saved.
    first_wanted: u64,
    /// Whether the last request had unsaved edits in it.
    has_sent_edits: bool,
    /// Whether a save of the artist's, or another file or clip, is not shown yet.
    has_news: bool,
}

impl Loading {
    pub fn new(loader: Loader) -> Self {
        Self {
            loader,
            last_number: None,
            first_wanted: 0,
            has_sent_edits: false,
            has_news: true,
        }
    }
}

impl Session {
    /// Asks for the scene with the edits as they are now, and returns the request's number.
    pub(super) fn reload(&mut self) -> u64 {
        let mut request = self.options.settings.request(&self.options.scene);
        request.unsaved = self.draft.as_ref().and_then(Draft::unsaved);
        self.loading.has_sent_edits = request.unsaved.is_some();
        self.loading.loader.load(request)
    }

    /// As `reload`, and drops any load that is under way.
    pub(super) fn reload_afresh(&mut self) {
        self.loading.first_wanted = self.reload();
    }

    /// Leaves the scene for another file. The flags that were about that scene no longer hold.
    pub fn open(&mut self, path: PathBuf) {
        self.print_unsaved_edits();
        self.options.scene = path;
        let settings = &mut self.options.settings;
        settings.camera = None;
        settings.assignments.clear();
        settings.model = ModelFlags::default();
        settings.time = 0.0;

        self.viewer = None;
        self.draft = None;
        self.pick = None;
        self.editing.held = None;
        self.diagnostics.clear();
        self.clock = Clock::paused_at(0.0);
        self.loading.has_news = true;
        self.reload_afresh();
    }

    /// Plays a clip of a model that is opened by itself from its start, or with None rests it.
    pub(super) fn play_clip(&mut self, clip: Option<usize>) {
        let mesh = self
            .viewer
            .as_ref()
            .and_then(|viewer| viewer.scene().lone_mesh());
        let clips = mesh
            .and_then(|mesh| mesh.rig.as_ref())
            .map(|rig| &rig.clips);
        let chosen = clips.zip(clip).and_then(|(clips, clip)| clips.get(clip));
        self.options.settings.model.animation = chosen.map(|clip| clip.name.clone());

        self.clock.set(0.0, true, Instant::now());
        self.loading.has_news = true;
        self.reload_afresh();
    }

    /// Swaps in a new load if all of it works, and else keeps the last good scene.
    pub fn take_load(&mut self, answer: Answer) -> Outcome<()> {
        let started = Instant::now();
        let Answer {
            load,
            request_number,
        } = answer;
        if request_number < self.loading.first_wanted {
            return Ok(());
        }
        if let Some(dump) = &self.options.dump {
            check_output(dump, paths_read(&load.loaded.records))?;
        }

        let last_number = self.loading.last_number.replace(request_number);
        self.loading.has_news |= last_number == Some(request_number);
        let is_outdated = load
            .loaded
            .file
            .clone()
            .is_some_and(|file| self.follow_file(file));
        if is_outdated {
            return Ok(());
        }

        let is_news = mem::take(&mut self.loading.has_news);
        let had_errors = self.has_errors();
        let diagnostics = self.show_load(load.loaded, is_news, request_number == 0)?;

        // A drag loads many times, and each load has the same warnings.
        let messages =
            |all: &[Diagnostic]| Vec::from_iter(all.iter().map(|one| one.message.clone()));
        if is_news || messages(&diagnostics) != messages(&self.diagnostics) {
            print_diagnostics(&diagnostics);
        }
        self.diagnostics = diagnostics;
        if had_errors && !self.has_errors() {
            to_stderr(format_args!("{}: up to date", self.options.scene.display()));
        }

        self.stats.load = load.took + started.elapsed();
        self.is_stale = true;
        Ok(())
    }

    /// Joins the edits with what the file holds now. Returns whether that needs another load.
    pub(super) fn follow_file(&mut self, file: Arc<Source>) -> bool {
        let Some(draft) = &mut self.draft else {
            self.draft = Draft::new(file);
            return false;
        };
        let is_new = draft.file().text != file.text;
        self.loading.has_news |= is_new;

        // The load of a file that is not valid RON has that error.
        let Ok(overruled) = draft.follow(file) else {
            return false;
        };
        self.tell_of_conflicts(
            "The file's value wins, and Ctrl+Z brings yours back",
            &overruled,
        );

        let has_edits = is_new && self.loading.has_sent_edits;
        if has_edits {
            self.reload_afresh();
        }
        has_edits
    }

    /// Returns what is to be said of the load. `is_from_flags` says that the command line asked for it.
    fn show_load(
        &mut self,
        loaded: Loaded,
        is_news: bool,
        is_from_flags: bool,
    ) -> Outcome<Vec<Diagnostic>> {
        let had_errors = self.has_errors();
        let is_first = self.viewer.is_none() && is_from_flags;
        let restarts = self.restarts_on_save && is_news;

        Ok(match self.prepare(loaded, restarts) {
            Ok((scene, warnings)) => match self.show_scene(scene, restarts, !is_news) {
                Ok(()) => warnings,
                // While the scene is being mended, a later save may still bring the camera.
                Err(error) if had_errors => error.diagnostics,
                Err(error) => return Err(error),
            },
            // Nobody is there to mend the scene of a run that counts frames.
            Err(error) if is_first && self.counts_frames() => return Err(error),
            // As with an unknown `--camera`, the fault is in the command and not in the file.
            Err(error) if error.status == Status::Usage && is_first && !had_errors => {
                return Err(error);
            }
            Err(error) => error.diagnostics,
        })
    }

    /// What the clock becomes if `scene` is shown from `now` on. The first scene starts it.
    fn clock_for(&self, scene: &Scene, restarts: bool, now: Instant) -> Clock {
        let mut clock = self.clock;
        if self.viewer.is_none() {
            clock.start(scene.duration, !self.options.is_paused, now);
        } else {
            clock.set_duration(scene.duration, now);
            if restarts {
                clock.restart(now);
            }
        }
        clock
    }

    /// Returns a scene that is ready to be drawn at the time it will have, and its warnings.
    fn prepare(
        &mut self,
        loaded: Loaded,
        restarts: bool,
    ) -> Outcome<(Arc<Scene>, Vec<Diagnostic>)> {
        if let Some(scene) = &loaded.scene {
            let stage = Stage {
                scene,
                rotations: &Default::default(),
            };
            let now = Instant::now();
            stage.check_reachable(self.clock_for(scene, restarts, now).time(now))?;
        }
        self.renderer.accept(loaded)
    }

    /// The first scene fails if it lacks the camera that was asked for.
    fn show_scene(&mut self, scene: Arc<Scene>, restarts: bool, is_edit: bool) -> Outcome<()> {
        let is_drafts = |draft: &Draft| scene.texts[0].original().text == **draft.text();
        let has_all_edits = self.draft.as_ref().is_some_and(is_drafts);
        let clock = self.clock_for(&scene, restarts, Instant::now());
        if let Some(viewer) = &mut self.viewer {
            let selected = viewer.selection();
            if is_edit {
                viewer.replace_with_edited(scene);
            } else {
                viewer.replace_scene(scene);
            }
            if has_all_edits {
                viewer.forget_turns();
            }

            // These two count objects as the old scene did.
            self.pick = None;
            if viewer.selection() != selected {
                self.editing.held = None;
            }
        } else {
            self.viewer = Some(self.options.settings.viewer(scene)?);
        }
        self.clock = clock;
        Ok(())
    }
}
