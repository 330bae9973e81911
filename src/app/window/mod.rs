//! The window and its event loop.
//!
//! The mouse, the keys and the panels all speak in `WindowCommand`s, and only those and new loads
//! change the session. Nothing is drawn unless something has changed, so an idle window sleeps.

mod command;
mod controls;
mod notice;
mod open;
mod panels;
mod selection_log;
mod session;
mod system;
mod theme;

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, Location};
use std::path::PathBuf;
use std::time::Duration;

use open::OpenWindow;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::window::WindowId;

use crate::app::settings::Settings;
use crate::app::watch::Answer;
use crate::base::error::{Error, Outcome, Status};

pub(crate) struct WindowOptions {
    pub scene: PathBuf,
    pub settings: Settings,
    pub shows_panels: bool,
    pub is_paused: bool,
    /// Where each click and drag is reported; `-` is standard output.
    pub dump: Option<PathBuf>,
}

/// What wakes the event loop, apart from the window system.
enum UserEvent {
    Loaded(Box<Answer>),
    RepaintIn(Duration),
}

pub(crate) fn run(options: WindowOptions) -> Outcome<Status> {
    let event_loop = connect_to_display()?;
    let mut app = App {
        options: Some(options),
        proxy: event_loop.create_proxy(),
        window: None,
        outcome: Ok(Status::Done),
    };

    let message = match unless_winit_panics(|| event_loop.run_app(&mut app)) {
        Some(Ok(())) => return app.outcome,
        Some(Err(error)) => format!("the display was lost: {error}"),
        None => "the window was lost".to_owned(),
    };
    Err(Error::machine(message, "start sceneview again"))
}

/// winit panics when another program destroys the window between two of its calls. That gives None,
/// and any other panic goes on.
fn unless_winit_panics<T>(act: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_WINITS: Cell<bool> = const { Cell::new(false) });

    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        IS_WINITS.set(info.location().is_some_and(is_in_winit));
        if !IS_WINITS.get() {
            usual_hook(info);
        }
    }));

    match panic::catch_unwind(AssertUnwindSafe(act)) {
        Ok(value) => Some(value),
        Err(_) if IS_WINITS.get() => None,
        Err(panic) => panic::resume_unwind(panic),
    }
}

fn is_in_winit(place: &Location) -> bool {
    let mut folders = place.file().split(['/', '\\']);
    folders.any(|folder| folder.starts_with("winit-"))
}

fn connect_to_display() -> Outcome<EventLoop<UserEvent>> {
    const REMEDY: &str = "to draw with no display, add --out shot.png";

    // winit panics when a library that it loads is missing.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let built = panic::catch_unwind(system::event_loop);
    panic::set_hook(hook);

    let Ok(built) = built else {
        return Err(Error::machine(
            "a library that the window needs is missing",
            format!("on Debian: apt install libxkbcommon-x11-0; or, {REMEDY}"),
        ));
    };
    built.map_err(|error| {
        // Its message starts with a place in winit's own source.
        let text = error.to_string();
        let why = text.split_once(": ").map_or(text.as_str(), |(_, why)| why);
        let message = format!("there is no display to open a window on ({why})");
        Error::machine(message, REMEDY)
    })
}

struct App {
    /// Until the window is open.
    options: Option<WindowOptions>,
    proxy: EventLoopProxy<UserEvent>,
    window: Option<OpenWindow>,
    outcome: Outcome<Status>,
}

impl App {
    /// Lets the window act, and ends the loop if that fails or finishes the session.
    fn with_window(
        &mut self,
        event_loop: &ActiveEventLoop,
        act: impl FnOnce(&mut OpenWindow) -> Outcome<()>,
    ) {
        let Some(window) = &mut self.window else {
            return;
        };
        if event_loop.exiting() {
            return;
        }

        match act(window) {
            Err(error) => self.fail(event_loop, error),
            Ok(()) if window.is_finished() => event_loop.exit(),
            Ok(()) => {}
        }
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: Error) {
        self.outcome = Err(error);
        event_loop.exit();
    }
}

impl ApplicationHandler<UserEvent> for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some(options) = self.options.take() else {
            return;
        };

        match OpenWindow::new(event_loop, options, &self.proxy) {
            Ok(window) => self.window = Some(window),
            Err(error) => self.fail(event_loop, error),
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, event: UserEvent) {
        self.with_window(event_loop, |window| window.on_user_event(event));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.with_window(event_loop, |window| window.on_window_event(&event));
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(window) = &mut self.window {
            event_loop.set_control_flow(window.prepare_to_wait());
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(window) = self.window.take() {
            window.close();
        }
    }
}
