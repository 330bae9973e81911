//! A window that is open: where its events go, and when it draws.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use egui_glow::EguiGlow;
use winit::dpi::PhysicalSize;
use winit::event::{ElementState, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};

use super::command::{Departure, WindowCommand};
use super::controls::{Controls, Focus};
use super::panels::Panels;
use super::session::{self, Session};
use super::system::{self, PendingSize};
use super::{UserEvent, WindowOptions, theme};
use crate::app::watch;
use crate::base::error::Outcome;
use crate::gl::WindowSurface;
use crate::io::output::lock;

/// The fields are in the order in which they must be dropped.
pub(super) struct OpenWindow {
    session: Session,
    egui: EguiGlow,
    surface: WindowSurface,
    controls: Controls,
    panels: Panels,
    title: String,
    pending_size: Option<PendingSize>,
    is_occluded: bool,
    /// Whether the panels have been sent a click or a key that they have not acted on yet.
    has_unread_input: bool,
    next_redraw: Option<Instant>,
}

impl OpenWindow {
    pub fn new(
        event_loop: &ActiveEventLoop,
        options: WindowOptions,
        proxy: &EventLoopProxy<UserEvent>,
    ) -> Outcome<Self> {
        // First, so that the scene loads while the window opens.
        let loads = proxy.clone();
        let loader = watch::spawn(options.settings.request(&options.scene), move |load| {
            loads.send_event(UserEvent::Loaded(Box::new(load))).is_ok()
        });

        let size = PhysicalSize::from(options.settings.size);
        let title = session::title(&options.scene, "");
        let attributes = system::window_attributes()
            .with_title(&title)
            .with_inner_size(size);
        let surface = WindowSurface::open(event_loop, attributes)?;
        let pending_size = PendingSize::of(&surface.window, size);

        let egui = start_egui(event_loop, &surface, proxy.clone());
        let panels = Panels::new(options.shows_panels);
        let session = Session::new(surface.gl.clone(), options, loader)?;

        Ok(Self {
            session,
            egui,
            surface,
            controls: Controls::default(),
            panels,
            title,
            pending_size,
            is_occluded: false,
            has_unread_input: false,
            next_redraw: None,
        })
    }

    pub fn is_finished(&self) -> bool {
        self.session.is_finished
    }

    pub fn close(mut self) {
        self.session.report_stats();
        self.egui.destroy();
    }

    /// Asks for a redraw if one is due, and returns how long the event loop may sleep.
    pub fn prepare_to_wait(&mut self) -> ControlFlow {
        let Some(due) = self.next_redraw else {
            return ControlFlow::Wait;
        };
        if due > Instant::now() {
            return ControlFlow::WaitUntil(due);
        }

        self.next_redraw = None;
        self.surface.window.request_redraw();
        ControlFlow::Wait
    }

    fn redraw_now(&mut self) {
        self.redraw_in(Duration::ZERO);
    }

    /// An earlier request stands. A delay too long for the clock means never.
    fn redraw_in(&mut self, delay: Duration) {
        if let Some(due) = Instant::now().checked_add(delay)
            && self.next_redraw.is_none_or(|next| due < next)
        {
            self.next_redraw = Some(due);
        }
    }

    pub fn on_user_event(&mut self, event: UserEvent) -> Outcome<()> {
        match event {
            UserEvent::Loaded(load) => {
                self.session.take_load(*load)?;
                self.redraw_now();
            }
            UserEvent::RepaintIn(delay) => self.redraw_in(delay),
        }
        Ok(())
    }

    pub fn on_window_event(&mut self, event: &WindowEvent) -> Outcome<()> {
        match event {
            WindowEvent::RedrawRequested => return self.redraw(),
            WindowEvent::CloseRequested => self.obey(WindowCommand::Leave(Departure::Close))?,
            WindowEvent::DroppedFile(path) => {
                self.obey(WindowCommand::Leave(Departure::Open(path.clone())))?;
            }
            WindowEvent::KeyboardInput { .. } => self.catch_up_on_input()?,
            WindowEvent::Destroyed => self.session.is_finished = true,
            WindowEvent::Resized(_) => self.redraw_now(),
            WindowEvent::ScaleFactorChanged { .. } => {
                if let Some(size) = self.pending_size.take() {
                    size.apply(&self.surface.window);
                }
                self.redraw_now();
            }
            WindowEvent::Occluded(is_occluded) => {
                self.is_occluded = *is_occluded;
                self.redraw_now();
            }
            _ => {}
        }

        let focus = self.focus();
        if self.is_for_panels(event, focus) {
            let response = self.egui.on_window_event(&self.surface.window, event);
            self.has_unread_input |= matches!(
                event,
                WindowEvent::MouseInput { .. } | WindowEvent::KeyboardInput { .. }
            );
            if response.repaint {
                self.redraw_now();
            }
        }

        // What has been typed counts before the press can select something else.
        let is_press = matches!(event, WindowEvent::MouseInput { state, .. } if state.is_pressed());
        if is_press && self.egui.egui_ctx.text_edit_focused() {
            self.catch_up_on_input()?;
        }

        let context = &self.egui.egui_ctx;
        let has_panels = self.panels.are_needed(&self.session);
        let is_covered =
            |pointer| has_panels && (is_over_panel(context, pointer) || context.any_popup_open());
        if let Some(command) = self.controls.interpret(event, focus, is_covered) {
            self.obey(command)?;
        }
        Ok(())
    }

    /// Whether a key is typed into a field depends on every click and key before it, which in a
    /// slow scene may all have come since the last frame.
    fn catch_up_on_input(&mut self) -> Outcome<()> {
        if std::mem::take(&mut self.has_unread_input) {
            // A field takes the keyboard in the pass after the one that reads its click.
            for _ in 0..2 {
                for command in self.run_panels() {
                    self.obey(command)?;
                }
            }
        }
        Ok(())
    }

    fn focus(&self) -> Focus {
        let context = &self.egui.egui_ctx;
        let is_in_panel = context.egui_wants_keyboard_input() || context.any_popup_open();
        if self.panels.departure.is_some() {
            Focus::Question
        } else if is_in_panel && self.panels.are_shown() {
            Focus::Panel
        } else {
            Focus::Picture
        }
    }

    fn is_for_panels(&self, event: &WindowEvent, focus: Focus) -> bool {
        let has_panels = self.panels.are_needed(&self.session);
        match event {
            // At any other time the panels would take Tab and Space for themselves.
            WindowEvent::KeyboardInput { event, .. } => {
                focus == Focus::Panel || (has_panels && !event.state.is_pressed())
            }
            WindowEvent::Ime(_) => focus == Focus::Panel,
            // A slider that is held when the panels are hidden must still be let go.
            WindowEvent::MouseInput {
                state: ElementState::Released,
                ..
            } => has_panels || self.egui.egui_ctx.egui_is_using_pointer(),
            WindowEvent::ModifiersChanged(_) => true,
            _ => has_panels,
        }
    }

    fn obey(&mut self, command: WindowCommand) -> Outcome<()> {
        self.redraw_now();

        match command {
            WindowCommand::Session(command) => self.session.obey(command)?,
            WindowCommand::TogglePanels => self.panels.toggle(),
            WindowCommand::ToggleHelp => self.panels.toggle_help(),
            WindowCommand::Leave(departure) if self.session.has_unsaved_edits() => {
                self.panels.departure = Some(departure);

                // A taskbar can close a window that is out of sight, where no question is seen.
                self.surface.window.set_minimized(false);
                self.surface.window.focus_window();
            }
            WindowCommand::Leave(departure) => self.leave(Some(departure)),
            WindowCommand::LeaveWithoutSaving => {
                let departure = self.panels.departure.take();
                self.leave(departure);
            }
            WindowCommand::SaveAndLeave => {
                // If the save fails, the window stays to say so.
                self.session.save();
                let departure = self.panels.departure.take();
                self.leave(departure.filter(|_| !self.session.has_unsaved_edits()));
            }
            WindowCommand::Stay => self.panels.departure = None,
        }
        Ok(())
    }

    fn leave(&mut self, departure: Option<Departure>) {
        match departure {
            Some(Departure::Close) => self.session.is_finished = true,
            Some(Departure::Open(path)) => self.session.open(path),
            None => {}
        }
    }

    fn redraw(&mut self) -> Outcome<()> {
        let started = Instant::now();
        self.update_title();

        // A run that counts frames must reach its end even if nobody can see it.
        let size: [u32; 2] = self.surface.window.inner_size().into();
        if size.contains(&0) || (self.is_unseen() && !self.session.counts_frames()) {
            return Ok(());
        }

        self.surface.fit_to_window();
        self.session.draw(size)?;

        // Mesa would crash on a window that was destroyed meanwhile. Asking for its size finds that.
        let _ = self.surface.window.inner_size();
        self.session.show();

        self.egui.egui_ctx.set_zoom_factor(self.zoom_factor());
        let commands = self.run_panels();
        if self.panels.are_needed(&self.session) {
            self.egui.paint(&self.surface.window);
        }
        self.surface.present()?;

        if let Some(interval) = self.session.frame_interval() {
            self.redraw_in(interval.saturating_sub(started.elapsed()));
        }
        for command in commands {
            self.obey(command)?;
        }
        Ok(())
    }

    /// Some systems give a 4K screen a scale of 1, at which the panels could not be read.
    fn zoom_factor(&self) -> f32 {
        /// In points.
        const TALL: f64 = 1700.0;

        let window = &self.surface.window;
        let height = f64::from(window.inner_size().height) / window.scale_factor();
        if height > TALL { 2.0 } else { 1.0 }
    }

    fn is_unseen(&self) -> bool {
        self.is_occluded || self.surface.window.is_minimized() == Some(true)
    }

    fn update_title(&mut self) {
        let title = self.session.title();
        if title != self.title {
            self.surface.window.set_title(&title);
            self.title = title;
        }
    }

    /// Returns what the user has asked for through them.
    fn run_panels(&mut self) -> Vec<WindowCommand> {
        let mut commands = Vec::new();
        if self.panels.are_needed(&self.session) {
            let window = &self.surface.window;
            self.egui.run(window, |ui| {
                self.panels.show(ui.ctx(), &self.session, &mut commands);
            });
        }

        let pixels_per_point = f64::from(self.egui.egui_ctx.pixels_per_point());
        self.session.editing.pixels_per_point = self.panels.are_shown().then_some(pixels_per_point);
        commands
    }
}

fn start_egui(
    event_loop: &ActiveEventLoop,
    surface: &WindowSurface,
    proxy: EventLoopProxy<UserEvent>,
) -> EguiGlow {
    let gl = surface.gl.api().clone();
    let pixels_per_point = surface.window.scale_factor() as f32;
    let dithers = false;
    let egui = EguiGlow::new(event_loop, gl, None, Some(pixels_per_point), dithers);
    theme::apply(&egui.egui_ctx);
    egui.egui_ctx.options_mut(|options| {
        options.zoom_with_keyboard = false;
        options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses;
    });

    // The callback must be `Sync`, which a proxy is not on every platform.
    let proxy = Mutex::new(proxy);
    egui.egui_ctx.set_request_repaint_callback(move |request| {
        let _ = lock(&proxy).send_event(UserEvent::RepaintIn(request.delay));
    });
    egui
}

/// The position is in physical pixels.
fn is_over_panel(context: &egui::Context, [x, y]: [f64; 2]) -> bool {
    let position = egui::pos2(x as f32, y as f32) / context.pixels_per_point();
    let layer = context.layer_id_at(position);
    layer.is_some_and(|layer| layer.order != egui::Order::Background)
}
