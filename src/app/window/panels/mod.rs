//! The panels that lie over the picture. Lengths are in egui's points.
//!
//! They only read the session, and answer with commands, just as the keys do.

mod clips;
mod errors;
mod icons;
mod inspector;
mod overlay;
mod playback;
mod popups;
mod ruler;
mod selection;
mod timeline;
mod toolbar;
mod tree;

use egui::{Align2, Area, Context, Frame, Id, LayerId, Rect, Ui, Vec2, vec2};
use errors::ErrorPanel;
use inspector::Inspector;
use tree::TreePanel;

use super::command::{Departure, WindowCommand};
use super::session::Session;
use super::theme::{self, GAP};

/// In a narrower window there is room for one side panel at a time, and that only when asked for.
const MIN_WIDTH_FOR_SIDES: f32 = 700.0;
const HEADING_SIZE: f32 = 15.0;

pub(super) struct Panels {
    /// What the question about unsaved edits is open for.
    pub departure: Option<Departure>,
    are_shown: bool,
    shows_help: bool,
    /// None until the user has said.
    shows_tree: Option<bool>,
    shows_inspector: Option<bool>,
    tree: TreePanel,
    inspector: Inspector,
    errors: ErrorPanel,
}

/// Which side panels are open.
#[derive(Clone, Copy, PartialEq)]
struct Sides {
    tree: bool,
    inspector: bool,
}

impl Panels {
    pub fn new(are_shown: bool) -> Self {
        Self {
            departure: None,
            are_shown,
            shows_help: false,
            shows_tree: None,
            shows_inspector: None,
            tree: TreePanel::default(),
            inspector: Inspector::default(),
            errors: ErrorPanel::default(),
        }
    }

    pub fn are_shown(&self) -> bool {
        self.are_shown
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
        self.are_shown || self.departure.is_some() || has_failure
    }

    pub fn show(
        &mut self,
        context: &Context,
        session: &Session,
        commands: &mut Vec<WindowCommand>,
    ) {
        if let Some(departure) = &self.departure {
            popups::question(context, departure, commands);
        }

        // What the panels so far have left of the window.
        let mut free = context.content_rect();
        if self.are_shown {
            self.show_around_picture(context, session, &mut free, commands);
            self.errors.show(context, session, free);
            if self.shows_help {
                popups::help(context);
            }
        }
        popups::notice(context, session, free);
    }

    fn show_around_picture(
        &mut self,
        context: &Context,
        session: &Session,
        free: &mut Rect,
        commands: &mut Vec<WindowCommand>,
    ) {
        let Some(viewer) = &session.viewer else {
            if !session.has_errors() {
                popups::loading(context);
            }
            return;
        };
        overlay::show(context, session, viewer);
        self.inspector.update(session, viewer);

        let is_wide = free.width() >= MIN_WIDTH_FOR_SIDES;
        let before = Sides {
            tree: self.shows_tree.unwrap_or(is_wide),
            inspector: self
                .shows_inspector
                .unwrap_or(is_wide && viewer.selection().is_some()),
        };
        let mut sides = before;
        toolbar::show(context, session, free, &mut sides, commands);
        timeline::show(
            context,
            session,
            viewer,
            &self.inspector.key_times(),
            free,
            commands,
        );

        // Errors take the place of the side panels, but an edit here may be what needs mending.
        if sides.inspector && (!session.has_errors() || session.has_unsaved_edits()) {
            match session.draft {
                Some(_) => self
                    .inspector
                    .show(context, session, viewer, free, commands),
                None => selection::show(context, viewer, *free),
            }
        }
        if sides.tree && (is_wide || !sides.inspector) && !session.has_errors() {
            let wants_scene = self
                .tree
                .show(context, viewer, sides.inspector, free, commands);
            if wants_scene {
                self.shows_inspector = Some(true);
                sides.inspector = true;
            }
        }
        self.keep_choices(before, sides, is_wide);
    }

    fn keep_choices(&mut self, before: Sides, after: Sides, is_wide: bool) {
        if after.inspector != before.inspector {
            self.shows_inspector = Some(after.inspector);
        }
        if after.tree != before.tree {
            self.shows_tree = Some(after.tree);
        }

        if !is_wide && after.tree && after.inspector {
            self.shows_tree = Some(!before.tree);
            self.shows_inspector = Some(before.tree);
        }
    }
}

/// A box at a corner, an edge or the middle of a part of the window.
struct Panel {
    id: Id,
    anchor: Align2,
    within: Rect,
    frame: Frame,
}

impl Panel {
    /// It floats, with a gap to the edges. egui remembers a panel's size by its name, so new
    /// contents of another size need a new one.
    fn new(name: &str, anchor: Align2, within: Rect) -> Self {
        Self {
            id: Id::unique(name),
            anchor,
            within: within.shrink(GAP),
            frame: theme::panel(),
        }
    }

    /// Spans the top or the bottom of `free`, and takes its room from that.
    fn bar(name: &str, anchor: Align2, height: f32, free: &mut Rect) -> Self {
        let frame = theme::bar();
        let size = vec2(free.width(), height + frame.total_margin().sum().y);
        let within = anchor.align_size_within_rect(size, *free);
        if anchor == Align2::LEFT_TOP {
            free.min.y = within.max.y;
        } else {
            free.max.y = within.min.y;
        }

        Self {
            id: Id::unique(name),
            anchor: Align2::LEFT_TOP,
            within,
            frame,
        }
    }

    /// The most that its contents can take.
    fn room(&self) -> Vec2 {
        (self.within.size() - self.frame.total_margin().sum()).max(Vec2::ZERO)
    }

    fn show(self, context: &Context, contents: impl FnOnce(&mut Ui)) -> LayerId {
        let place = self.anchor.pos_in_rect(&self.within);
        let area = Area::new(self.id)
            .pivot(self.anchor)
            .fixed_pos(place)
            .constrain(false);
        let shown = area.show(context, |ui| self.frame.show(ui, contents));
        shown.response.layer_id
    }
}
