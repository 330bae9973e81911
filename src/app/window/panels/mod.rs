//! The panels that float over the picture. Lengths are in egui's points.
//!
//! They only read the session, and answer with commands, just as the keys do.

mod clips;
mod errors;
mod icons;
mod playback;
mod popups;
mod selection;
mod timeline;
mod tree;

use egui::{Align2, Area, Context, Id, LayerId, Ui, Vec2, vec2};
use errors::ErrorPanel;
use tree::TreePanel;

use super::command::WindowCommand;
use super::session::Session;
use super::theme::{self, GAP};

const SIDE_PANEL_WIDTH: f32 = 170.0;
/// In a narrower window, the side panels would cover the picture.
const MIN_WIDTH_FOR_SIDES: f32 = 520.0;
const HEADING_SIZE: f32 = 15.0;

pub(super) struct Panels {
    /// Whether the question about unsaved rotations is open.
    pub asks_to_close: bool,
    are_shown: bool,
    shows_help: bool,
    tree: TreePanel,
    errors: ErrorPanel,
}

impl Panels {
    pub fn new(are_shown: bool) -> Self {
        Self {
            asks_to_close: false,
            are_shown,
            shows_help: false,
            tree: TreePanel::default(),
            errors: ErrorPanel::default(),
        }
    }

    pub fn toggle(&mut self) {
        self.are_shown = !self.are_shown;
    }

    /// Asking for help also brings hidden panels back.
    pub fn toggle_help(&mut self) {
        let is_help_visible = self.are_shown && self.shows_help;
        self.shows_help = !is_help_visible;
        self.are_shown = true;
    }

    /// A question, or the news that something has failed, shows even while the panels are hidden.
    pub fn are_needed(&self, session: &Session) -> bool {
        let has_failure = session
            .notice
            .as_ref()
            .is_some_and(|notice| notice.is_error && notice.time_left().is_some());
        self.are_shown || self.asks_to_close || has_failure
    }

    pub fn show(
        &mut self,
        context: &Context,
        session: &Session,
        commands: &mut Vec<WindowCommand>,
    ) {
        if self.asks_to_close {
            popups::close_question(context, commands);
        }
        popups::notice(context, session);
        if !self.are_shown {
            return;
        }

        if let Some(viewer) = &session.viewer {
            timeline::show(context, session, viewer, commands);

            let has_room = context.content_rect().width() >= MIN_WIDTH_FOR_SIDES;
            if has_room && !session.has_errors() {
                self.tree.show(context, viewer, commands);
                selection::show(context, viewer);
            }
        } else if !session.has_errors() {
            popups::loading(context);
        }

        self.errors.show(context, session);
        if self.shows_help {
            popups::help(context);
        }
    }
}

/// A floating box, which keeps a gap to the edges that it is anchored at.
struct Panel {
    id: Id,
    anchor: Align2,
    offset: Vec2,
}

impl Panel {
    /// egui remembers a panel's size by its name, so new contents of another size need a new one.
    fn new(name: &str, anchor: Align2) -> Self {
        let outwards = vec2(anchor.x().to_sign(), anchor.y().to_sign());
        Self {
            id: Id::unique(name),
            anchor,
            offset: -outwards * GAP,
        }
    }

    fn raised_by(mut self, height: f32) -> Self {
        self.offset.y -= height;
        self
    }

    fn show(self, context: &Context, contents: impl FnOnce(&mut Ui)) -> LayerId {
        let area = Area::new(self.id).anchor(self.anchor, self.offset);
        let shown = area.show(context, |ui| theme::panel().show(ui, contents));
        shown.response.layer_id
    }
}

/// The most that a panel's contents can take: the window, less a gap and a margin on each side.
fn room(context: &Context) -> Vec2 {
    context.content_rect().size() - Vec2::splat(4.0 * GAP)
}
