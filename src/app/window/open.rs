//! A window that is open: where its events go, and when it draws.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use egui_glow::EguiGlow;
use winit::dpi::PhysicalSize;
use winit::event::{ElementState, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};

use super::command::WindowCommand;
use super::controls::Controls;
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
            WindowEvent::CloseRequested => self.obey(WindowCommand::Close)?,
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

        if self.is_for_panels(event) {
            let response = self.egui.on_window_event(&self.surface.window, event);
            if response.repaint {
                self.redraw_now();
            }
        }

        let has_panels = self.panels.are_needed(&self.session);
        let is_over_panel = |pointer| has_panels && is_over_panel(&self.egui.egui_ctx, pointer);
        let asks_to_close = self.panels.asks_to_close;
        if let Some(command) = self.controls.interpret(event, asks_to_close, is_over_panel) {
            self.obey(command)?;
        }
        Ok(())
    }

    fn is_for_panels(&self, event: &WindowEvent) -> bool {
        let has_panels = self.panels.are_needed(&self.session);
        match event {
            // The panels have no text fields, and would take Tab and Space for themselves.
            WindowEvent::KeyboardInput { .. } | WindowEvent::Ime(_) => false,
            // A slider that is held when the panels are hidden must still be let go.
            WindowEvent::MouseInput {
                state: ElementState::Released,
                ..
            } => has_panels || self.egui.egui_ctx.egui_is_using_pointer(),
            _ => has_panels,
        }
    }

    fn obey(&mut self, command: WindowCommand) -> Outcome<()> {
        self.redraw_now();

        match command {
            WindowCommand::Session(command) => self.session.obey(command)?,
            WindowCommand::TogglePanels => self.panels.toggle(),
            WindowCommand::ToggleHelp => self.panels.toggle_help(),
            WindowCommand::Close if self.session.has_unsaved_rotations() => {
                self.panels.asks_to_close = true;

                // A taskbar can close a window that is out of sight, where no question is seen.
                self.surface.window.set_minimized(false);
                self.surface.window.focus_window();
            }
            WindowCommand::Close | WindowCommand::CloseWithoutSaving => {
                self.session.is_finished = true;
            }
            WindowCommand::SaveAndClose => {
                // If the save fails, the window stays to say so.
                self.session.save();
                self.session.is_finished = !self.session.has_unsaved_rotations();
                self.panels.asks_to_close = false;
            }
            WindowCommand::KeepOpen => self.panels.asks_to_close = false,
        }
        Ok(())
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
        let commands = self.draw_panels();
        self.surface.present()?;

        if let Some(interval) = self.session.frame_interval() {
            self.redraw_in(interval.saturating_sub(started.elapsed()));
        }
        for command in commands {
            self.obey(command)?;
        }
        Ok(())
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
    fn draw_panels(&mut self) -> Vec<WindowCommand> {
        let mut commands = Vec::new();
        if self.panels.are_needed(&self.session) {
            let window = &self.surface.window;
            self.egui.run(window, |ui| {
                self.panels.show(ui.ctx(), &self.session, &mut commands);
            });
            self.egui.paint(window);
        }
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
