//! What the window shows: the last good scene, its clock, and what is wrong with the files now.

mod editing;
mod loading;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use editing::Editing;
use loading::Loading;

use super::WindowOptions;
use super::command::SessionCommand;
use super::notice::Notice;
use super::selection_log::SelectionLog;
use crate::app::capture::write_still;
use crate::app::report::print_diagnostics;
use crate::app::stats::Stats;
use crate::app::watch::Loader;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Outcome, Status};
use crate::editor::{Clock, Draft, Input, Pick, Tool, Viewer};
use crate::gl::Gl;
use crate::io::output::{Transaction, to_stderr};
use crate::render::{Finish, Renderer};

pub(super) struct Session {
    options: WindowOptions,
    loading: Loading,
    renderer: Renderer,
    /// None until a load has worked.
    pub viewer: Option<Viewer>,
    pub clock: Clock,
    /// Whether a good reload sets the time to 0.
    pub restarts_on_save: bool,
    /// None for a file that is no scene, and until a scene has been valid RON.
    pub draft: Option<Draft>,
    pub editing: Editing,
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
            loading: Loading::new(loader),
            renderer,
            viewer: None,
            clock: Clock::paused_at(options.settings.time),
            restarts_on_save: false,
            draft: None,
            editing: Editing::default(),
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
        if self.has_unsaved_edits() {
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

    /// Frames a second, of a step and of the timeline's numbers.
    pub fn fps(&self) -> f64 {
        self.options.settings.fps
    }

    /// Whether the window is to draw so many frames and then close.
    pub fn counts_frames(&self) -> bool {
        self.options.settings.frames.is_some()
    }

    /// Draws the picture again, if it would differ.
    pub fn draw(&mut self, size: [u32; 2]) -> Outcome<()> {
        self.follow_handle();
        let settings = &self.options.settings;
        let Some(viewer) = &mut self.viewer else {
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
                checkerboard: true,
                outlined: viewer.selection(),
                spares_particles: true,
                grid: self.editing.shows_grid,
                ..settings.finish()
            };
            // Without a GPU nothing can go on beside the drawing, so waiting for it costs nothing.
            let waits = settings.stats || self.renderer.gl().limits().is_software;
            if let Err(error) = self.stats.draw(&mut self.renderer, viewer, finish, waits) {
                self.survive(error)?;
            }
        }
        Ok(())
    }

    /// Puts the picture into the window.
    pub fn show(&self) {
        let picture = self.viewer.as_ref().and(self.renderer.picture());
        self.renderer.gl().show(picture);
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
            SessionCommand::PlayClip(clip) => self.play_clip(clip),
            SessionCommand::Edit(command) => self.obey_edit(command)?,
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

        if self.use_handle(input) {
            return Ok(());
        }
        let Some(viewer) = &mut self.viewer else {
            return Ok(());
        };

        self.is_stale = true;
        let mut outcome = viewer.input(&self.renderer, input);
        // With handles in use, a drag beside them must not turn the object.
        if let (Input::Press(pixel), Ok(pick)) = (input, &outcome)
            && self.editing.tool != Tool::Trackball
        {
            outcome = viewer
                .input(&self.renderer, Input::PressToOrbit(pixel))
                .and(Ok(*pick));
        }
        match outcome {
            Ok(Some(pick)) => self.pick = Some(pick),
            Ok(None) => {}
            Err(error) if error.status == Status::Usage => self.tell(Err(error)),
            Err(error) => self.survive(error)?,
        }

        if input == Input::Release {
            self.log_pick();
            self.keep_turn();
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
    viewer.draw(renderer, options.settings.finish())?;
    let picture = renderer.read_picture()?.into();

    let stem = options.scene.file_stem().unwrap_or_default().display();
    let path = (1..)
        .map(|number| PathBuf::from(format!("{stem}-{number:03}.png")))
        .find(|path| path.symlink_metadata().is_err())
        .unwrap_or_default();

    Transaction::alone(|transaction| write_still(transaction, &path, &picture))?;
    Ok(path)
}
