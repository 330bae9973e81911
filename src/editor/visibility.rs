//! What the user has hidden in the window. None of it goes into the file.

use std::collections::BTreeSet;

use crate::scene::Scene;
use crate::scene::object::Body;

#[derive(Default)]
pub(crate) struct Visibility {
    /// Each hides its descendants too.
    pub hidden: BTreeSet<usize>,
    /// Only this and its descendants are drawn, in the light of the whole scene.
    pub solo: Option<usize>,
}

impl Visibility {
    pub fn hides(&self, scene: &Scene, object: usize) -> bool {
        let is_light = matches!(scene.objects[object].body, Body::Light(_));
        let is_beside = |solo: usize| !(solo..scene.objects[solo].end).contains(&object);
        if self.solo.is_some_and(is_beside) && !is_light {
            return true;
        }

        // A solo shows although what holds it is hidden.
        let is_below_solo =
            |link: &usize| self.solo.is_none_or(|solo| *link > solo || is_beside(solo));
        let mut lineage = scene.lineage(object).take_while(is_below_solo);
        !self.hidden.is_empty() && lineage.any(|link| self.hidden.contains(&link))
    }

    pub(super) fn toggle_hidden(&mut self, object: usize) {
        if !self.hidden.remove(&object) {
            self.hidden.insert(object);
        }
    }

    pub(super) fn toggle_solo(&mut self, object: usize) {
        self.solo = (self.solo != Some(object)).then_some(object);
    }

    /// `successor` gives an object's number in a new version of the scene.
    pub(super) fn renumber(&mut self, successor: impl Fn(usize) -> Option<usize>) {
        self.hidden = self.hidden.iter().copied().filter_map(&successor).collect();
        self.solo = self.solo.and_then(successor);
    }
}
