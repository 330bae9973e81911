//! What the window shows: the last good scene, its clock, and what is wrong with the files now.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::WindowOptions;
use super::command::SessionCommand;
use super::notice::Notice;
use super::own_save::OwnSave;
use super::selection_log::SelectionLog;
use crate::app::capture::{check_output, write_still};
use crate::app::report::print_diagnostics;
use crate::app::stats::{Stats, TimedLoad};
use crate::app::watch::Loader;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Outcome, Status};
use crate::editor::{Clock, Input, Pick, Viewer};
use crate::gl::Gl;
use crate::io::files::paths_read;
use crate::io::output::{Transaction, to_stderr};
use crate::render::{Finish, Renderer};
use crate::scene::{Loaded, Scene};
use crate::world::Stage;

pub(super) struct Session {
    options: WindowOptions,
    loader: Loader,
    renderer: Renderer,
    /// None until a load has worked.
    pub viewer: Option<Viewer>,
    pub clock: Clock,
    /// Whether a good reload sets the time to 0.
    pub restarts_on_save: bool,
    /// Until the next load.
    own_save: Option<OwnSave>,
    /// Of the last load.
    pub diagnostics: Vec<Diagnostic>,
    pub notice: Option<Notice>,
    pub stats: Stats,
    pub is_finished: bool,
    /// Whether the picture last drawn is out of date, whatever the time.
    is_stale: bool,
    frames_drawn: u32,
    /// Of the press that is under way.
    pick: Option<Pick>,
    selection_log: Option<SelectionLog>,
}

/// `remarks` follow the name of the scene's file.
pub(super) fn title(scene: &Path, remarks: &str) -> String {
    let name = scene.file_name().unwrap_or(scene.as_os_str());
    format!("{}{remarks} - sceneview", name.display())
}

pub(super) fn switch_label(is_on: bool) -> &'static str {
    if is_on { "on" } else { "off" }
}

pub(super) fn speed_label(speed: f64) -> String {
    format!("{speed}×")
}

impl Session {
    pub fn new(gl: Gl, options: WindowOptions, loader: Loader) -> Outcome<Self> {
        let (renderer, warning) = Renderer::new(gl, options.settings.samples)?;
        print_diagnostics(&warning);

        Ok(Self {
            loader,
            renderer,
            viewer: None,
            clock: Clock::paused_at(options.settings.time),
            restarts_on_save: false,
            own_save: None,
            diagnostics: Vec::new(),
            notice: None,
            stats: Stats::default(),
            is_finished: false,
            is_stale: true,
            frames_drawn: 0,
            pick: None,
            selection_log: options.dump.clone().map(SelectionLog::new),
            options,
        })
    }

    pub fn title(&self) -> String {
        let mut remarks = String::new();
        if self.has_unsaved_rotations() {
            remarks += " * (unsaved)";
        }
        if self.has_errors() {
            remarks += " (error)";
        }
        title(&self.options.scene, &remarks)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn has_unsaved_rotations(&self) -> bool {
        self.viewer
            .as_ref()
            .is_some_and(Viewer::has_unsaved_rotations)
    }

    /// Whether the window is to draw so many frames and then close.
    pub fn counts_frames(&self) -> bool {
        self.options.settings.frames.is_some()
    }

    /// Swaps in a new load if all of it works, and else keeps the last good scene.
    pub fn take_load(&mut self, load: TimedLoad) -> Outcome<()> {
        let started = Instant::now();
        let had_errors = self.has_errors();
        if let Some(dump) = &self.options.dump {
            check_output(dump, paths_read(&load.loaded.records))?;
        }

        let restarts = self.should_restart_for(&load.loaded);
        self.own_save = None;

        self.diagnostics = match self.prepare(load.loaded, restarts) {
            Ok((scene, warnings)) => match self.show_scene(scene, restarts) {
                Ok(()) => warnings,
                // While the scene is being mended, a later save may still bring the camera.
                Err(error) if had_errors => error.diagnostics,
                Err(error) => return Err(error),
            },
            // Nobody is there to mend the scene of a run that counts frames.
            Err(error) if self.viewer.is_none() && self.counts_frames() => return Err(error),
            // As with an unknown `--camera`, the fault is in the command and not in the file.
            Err(error) if error.status == Status::Usage && self.viewer.is_none() && !had_errors => {
                return Err(error);
            }
            Err(error) => error.diagnostics,
        };

        print_diagnostics(&self.diagnostics);
        if had_errors && !self.has_errors() {
            to_stderr(format_args!("{}: up to date", self.options.scene.display()));
        }

        self.stats.load = load.took + started.elapsed();
        self.is_stale = true;
        Ok(())
    }

    /// Saving rotations changes nothing on screen, so there is nothing new to watch from the start.
    fn should_restart_for(&self, loaded: &Loaded) -> bool {
        let is_own_save = match (&self.own_save, &loaded.scene) {
            (Some(save), Some(scene)) => save.is_source_of(scene),
            _ => false,
        };
        self.restarts_on_save && !is_own_save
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
    fn show_scene(&mut self, scene: Arc<Scene>, restarts: bool) -> Outcome<()> {
        let clock = self.clock_for(&scene, restarts, Instant::now());
        if let Some(viewer) = &mut self.viewer {
            viewer.replace_scene(scene);
            self.pick = None;
        } else {
            self.viewer = Some(self.options.settings.viewer(scene)?);
        }
        self.clock = clock;
        Ok(())
    }

    /// Puts the picture into the window, drawing it again only if it would differ.
    pub fn draw(&mut self, size: [u32; 2]) -> Outcome<()> {
        let settings = &self.options.settings;
        let Some(viewer) = &mut self.viewer else {
            self.renderer.gl().show(None);
            return Ok(());
        };

        let mut time = self.clock.time(Instant::now());
        if let Some(frames) = settings.frames {
            self.frames_drawn = self.frames_drawn.saturating_add(1);
            self.is_finished = self.frames_drawn >= frames;
            self.is_stale = true;

            // Counted frames are those of a capture, however long each takes.
            if self.clock.is_running() {
                time = settings.time_of(self.frames_drawn);
            }
        }

        let has_moved = viewer.time != time && viewer.scene().is_animated;
        let needs_drawing = self.is_stale || has_moved || viewer.size != size;
        viewer.time = time;
        viewer.size = size;

        if needs_drawing {
            self.is_stale = false;
            let finish = Finish {
                transparent: settings.transparent,
                checkerboard: true,
                outlined: viewer.selection(),
            };
            if let Err(error) = self.stats.draw(&mut self.renderer, viewer, finish) {
                self.survive(error)?;
            }
        }
        self.renderer.gl().show(self.renderer.picture());
        Ok(())
    }

    /// Shows a fault in a shader variant that is first built now, and carries on.
    fn survive(&mut self, error: Error) -> Outcome<()> {
        if error.status != Status::Scene || self.counts_frames() {
            return Err(error);
        }

        if self.diagnostics != error.diagnostics {
            to_stderr(&error);
            self.diagnostics = error.diagnostics;
        }
        Ok(())
    }

    /// From the start of one frame to that of the next. None while nothing moves.
    pub fn frame_interval(&self) -> Option<Duration> {
        let viewer = self.viewer.as_ref()?;

        if self.counts_frames() {
            Some(Duration::ZERO)
        } else if viewer.scene().is_animated && self.clock.is_running() {
            Some(Duration::from_secs_f64(1.0 / self.options.settings.fps))
        } else {
            None
        }
    }

    pub fn report_stats(&self) {
        if self.options.settings.stats && self.viewer.is_some() {
            to_stderr(self.stats.json(&self.renderer));
        }
    }

    pub fn obey(&mut self, command: SessionCommand) -> Outcome<()> {
        let Some(viewer) = &mut self.viewer else {
            return Ok(());
        };
        let now = Instant::now();
        let is_running = self.clock.is_running();

        // A pause keeps the picture that is on screen. Changes to a stopped clock add up, even if
        // no picture is drawn between them.
        let stopped_time = if is_running {
            viewer.time
        } else {
            self.clock.time(now)
        };

        match command {
            SessionCommand::View(input) => self.send_to_viewer(input)?,
            SessionCommand::TogglePause => self.clock.set(stopped_time, !is_running, now),
            SessionCommand::Step(frames) => {
                let seconds = frames / self.options.settings.fps;
                self.clock.set(stopped_time + seconds, false, now);
            }
            SessionCommand::Restart => self.clock.restart(now),
            SessionCommand::Scrub(time) => self.clock.set(time, false, now),
            SessionCommand::ToggleLoop => {
                self.clock.set_looping(!self.clock.is_looping(), now);
                self.tell_setting("Loop", switch_label(self.clock.is_looping()));
            }
            SessionCommand::ToggleRestartOnSave => {
                self.restarts_on_save = !self.restarts_on_save;
                self.tell_setting("Restart on save", switch_label(self.restarts_on_save));
            }
            SessionCommand::Slower => self.set_speed(self.clock.slower_speed(), now),
            SessionCommand::Faster => self.set_speed(self.clock.faster_speed(), now),
            SessionCommand::SetSpeed(speed) => self.set_speed(speed, now),
            SessionCommand::PlayClip(clip) => {
                let rig = viewer
                    .scene()
                    .lone_mesh()
                    .and_then(|body| body.rig.as_ref());
                let name = rig
                    .zip(clip)
                    .map(|(rig, clip)| rig.clips[clip].name.clone());
                self.options.settings.model.animation = name;
                self.loader
                    .load(self.options.settings.request(&self.options.scene));
                self.clock.set(0.0, true, now);
            }
            SessionCommand::Save => self.save(),
            SessionCommand::Screenshot => {
                // It is drawn over the window's own picture.
                self.is_stale = true;
                let saved = save_screenshot(&mut self.renderer, viewer, &self.options);
                self.tell(saved.map(|path| format!("Saved {}", path.display())));
            }
        }
        Ok(())
    }

    fn set_speed(&mut self, speed: f64, now: Instant) {
        self.clock.set_speed(speed, now);
        self.tell_setting("Speed", &speed_label(speed));
    }

    /// A narrow or hidden bar has no button to show what a key has done.
    fn tell_setting(&mut self, name: &str, value: &str) {
        self.tell(Ok(format!("{name}: {value}")));
    }

    fn send_to_viewer(&mut self, input: Input) -> Outcome<()> {
        let Some(viewer) = &mut self.viewer else {
            return Ok(());
        };

        // The window may have grown since the picture was drawn.
        let [width, height] = viewer.size;
        if matches!(input, Input::Press([x, y]) if x >= width || y >= height) {
            return Ok(());
        }

        self.is_stale = true;
        match viewer.input(&self.renderer, input) {
            Ok(Some(pick)) => self.pick = Some(pick),
            Ok(None) => {}
            Err(error) if error.status == Status::Usage => self.tell(Err(error)),
            Err(error) => self.survive(error)?,
        }

        if input == Input::Release {
            self.log_pick();
        }
        Ok(())
    }

    fn log_pick(&mut self) {
        if let Some(pick) = self.pick.take()
            && let Some(viewer) = &self.viewer
            && let Some(log) = &mut self.selection_log
            && let Err(error) = log.append(&viewer.selection_json(&[pick]))
        {
            self.tell(Err(error));
        }
    }

    /// Writes the rotations into the scene's file, and tells the user how that went.
    pub fn save(&mut self) {
        let has_changes = self.has_unsaved_rotations();
        let text = if has_changes {
            "Rotations saved"
        } else {
            "Nothing to save"
        };

        let saved = match &mut self.viewer {
            Some(viewer) => Transaction::alone(|transaction| viewer.save_rotations(transaction)),
            None => Ok(()),
        };
        if has_changes
            && saved.is_ok()
            && let Some(viewer) = &self.viewer
        {
            self.own_save = OwnSave::read_back(viewer.scene());
        }
        self.tell(saved.map(|()| text.to_owned()));
    }

    fn tell(&mut self, outcome: Outcome<String>) {
        let notice = Notice::new(outcome);
        to_stderr(&notice.text);
        self.notice = Some(notice);
    }
}

/// Saves what a capture would give, in the working folder, under the first free number.
fn save_screenshot(
    renderer: &mut Renderer,
    viewer: &mut Viewer,
    options: &WindowOptions,
) -> Outcome<PathBuf> {
    let finish = Finish {
        transparent: options.settings.transparent,
        checkerboard: false,
        outlined: None,
    };
    viewer.draw(renderer, finish)?;
    let picture = renderer.read_picture().into();

    let stem = options.scene.file_stem().unwrap_or_default().display();
    let path = (1..)
        .map(|number| PathBuf::from(format!("{stem}-{number:03}.png")))
        .find(|path| path.symlink_metadata().is_err())
        .unwrap_or_default();

    Transaction::alone(|transaction| write_still(transaction, &path, &picture))?;
    Ok(path)
}

/// Not every way of closing can ask first: a display may be lost, or the user logged out. winit may
/// even panic, when a window is destroyed between two of its calls.
impl Drop for Session {
    fn drop(&mut self) {
        let Some(viewer) = &self.viewer else {
            return;
        };

        for (name, rotation) in viewer.unsaved_rotations() {
            let [x, y, z] = rotation.to_array();
            to_stderr(format_args!(
                "not saved: `{name}` had rotation: ({x}, {y}, {z})"
            ));
        }
    }
}
