//! Joins two sets of edits to one scene's text, field by field.
//!
//! The result is their text, with its comments and layout, and with our edits made in it.

use std::fmt;

use super::align::{align, have_one_tag, holder, stated_name};
use crate::syntax::edit::{self, Splice, numbers_in};
use crate::syntax::{self, Item, Node, NodeKind};

/// Whose value stays where both have changed one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Winner {
    Ours,
    Theirs,
}

/// An edit of ours.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Difference {
    /// The name of the nearest thing around it that has one.
    owner: Option<String>,
    /// From there.
    path: String,
    /// None if it was taken out.
    value: Option<String>,
}

impl fmt::Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.owner {
            Some(name) => write!(out, "`{}` had ", name.trim_matches('"'))?,
            None => write!(out, "the scene had ")?,
        }
        let path = self.path.trim_start_matches('.');
        match &self.value {
            Some(value) => write!(out, "{path}: {value}"),
            None => write!(out, "no {path}"),
        }
    }
}

impl Difference {
    /// The place of an item of the value here.
    fn within(&self, item: Item, position: usize) -> Self {
        let step = match item.key {
            Some(key) => format!(".{}", key.text().trim_matches('"')),
            None => format!("[{position}]"),
        };
        Self {
            path: self.path.clone() + &step,
            ..self.clone()
        }
    }
}

pub(crate) struct Merged {
    pub text: String,
    /// Our edits to what they have changed or taken out too.
    pub conflicts: Vec<Difference>,
}

/// All three must be valid RON. `ours` and `theirs` were both made from `base`.
pub(crate) fn merge(base: &str, ours: &str, theirs: &str, winner: Winner) -> Merged {
    let trees = [base, ours, theirs].map(syntax::parse);
    let mut merger = Merger {
        winner,
        conflicts: Vec::new(),
    };

    let mut splices = Vec::new();
    if let [Some(base), Some(ours), Some(theirs)] = trees.each_ref().map(|tree| tree.root()) {
        let merged = merger.value(base, ours, Some(theirs), Difference::default());
        splices.extend(merged.map(|text| Splice {
            range: theirs.range(),
            text,
        }));
    }
    Merged {
        text: edit::apply(theirs, splices),
        conflicts: merger.conflicts,
    }
}

/// Each edit that leads from `base` to `ours`.
pub(crate) fn differences(base: &str, ours: &str) -> Vec<Difference> {
    let trees = [base, ours].map(syntax::parse);
    let mut merger = Merger {
        winner: Winner::Theirs,
        conflicts: Vec::new(),
    };
    if let [Some(base), Some(ours)] = trees.each_ref().map(|tree| tree.root()) {
        merger.value(base, ours, None, Difference::default());
    }
    merger.conflicts
}

struct Merger {
    winner: Winner,
    conflicts: Vec<Difference>,
}

/// What is to be done to the items of one of their values.
#[derive(Default)]
struct Plan {
    replaced: Vec<Splice>,
    /// Positions among their items.
    removed: Vec<usize>,
    /// Positions among ours.
    added: Vec<usize>,
    /// For each of their items, its position among ours.
    in_ours: Vec<Option<usize>>,
}

impl Merger {
    /// The text for the place of `theirs`, which is None if they have taken the value out.
    /// It returns None to leave theirs as it is.
    fn value(
        &mut self,
        base: Node,
        ours: Node,
        theirs: Option<Node>,
        place: Difference,
    ) -> Option<String> {
        let their_text = theirs.map(Node::text);
        if ours.text() == base.text() || their_text == Some(ours.text()) {
            return None;
        }
        if their_text == Some(base.text()) {
            return Some(ours.text().to_owned());
        }

        if have_one_shape(base, ours)
            && theirs
                .is_none_or(|theirs| have_one_shape(base, theirs) && have_one_shape(ours, theirs))
        {
            return self.items(base, ours, theirs, place);
        }
        self.ours_wins(place, Some(ours))
            .then(|| ours.text().to_owned())
    }

    /// Notes a conflict.
    fn ours_wins(&mut self, place: Difference, ours: Option<Node>) -> bool {
        let value = ours.map(|value| value.text().to_owned());
        self.conflicts.push(Difference { value, ..place });
        self.winner == Winner::Ours
    }

    fn items(
        &mut self,
        base: Node,
        ours: Node,
        theirs: Option<Node>,
        mut place: Difference,
    ) -> Option<String> {
        if let Some(name) = stated_name(base) {
            place.owner = Some(name.to_owned());
            place.path.clear();
        }

        let [bases, our_items] = [base, ours].map(|node| Vec::from_iter(holder(node).items()));
        let their_items = Vec::from_iter(theirs.into_iter().flat_map(|node| holder(node).items()));
        let [to_ours, to_theirs] = [&our_items, &their_items].map(|items| {
            if is_positional(base) {
                Vec::from_iter((0..bases.len()).map(|at| (at < items.len()).then_some(at)))
            } else {
                align(&bases, items)
            }
        });

        let start = theirs.map_or(0, |theirs| theirs.range().start);
        let replacing = |value: Node, text: String| Splice {
            range: value.range().start - start..value.range().end - start,
            text,
        };
        let mut plan = Plan {
            in_ours: vec![None; their_items.len()],
            ..Plan::default()
        };

        let mut is_added = vec![true; our_items.len()];
        for (position, item) in bases.iter().enumerate() {
            let their_value = to_theirs[position].map(|at| their_items[at].value());
            let Some(our_position) = to_ours[position] else {
                let is_uncontested = their_value.map_or(theirs.is_some(), |value| {
                    value.text() == item.value().text()
                });
                if is_uncontested || self.ours_wins(place.within(*item, position), None) {
                    plan.removed.extend(to_theirs[position]);
                }
                continue;
            };

            is_added[our_position] = false;
            if let Some(at) = to_theirs[position] {
                plan.in_ours[at] = Some(our_position);
            }
            let our_value = our_items[our_position].value();
            if our_value.text() != item.value().text() {
                let merged = self.value(
                    item.value(),
                    our_value,
                    their_value,
                    place.within(*item, position),
                );
                match their_value {
                    Some(value) => plan
                        .replaced
                        .extend(merged.map(|text| replacing(value, text))),
                    None if self.winner == Winner::Ours => plan.added.push(our_position),
                    None => {}
                }
            }
        }

        for (position, item) in our_items.iter().enumerate().filter(|(at, _)| is_added[*at]) {
            let place = place.within(*item, position);
            let rival = (0..their_items.len())
                .find(|at| is_rival(*item, their_items[*at]) && !to_theirs.contains(&Some(*at)));

            match rival.map(|at| their_items[at].value()) {
                None if theirs.is_some() => plan.added.push(position),
                Some(rival) if rival.text() == item.value().text() => {}
                rival => {
                    if self.ours_wins(place, Some(item.value())) {
                        let text = item.value().text().to_owned();
                        plan.replaced
                            .extend(rival.map(|value| replacing(value, text)));
                    }
                }
            }
        }

        Some(plan.carry_out(theirs?.text(), &our_items))
    }
}

impl Plan {
    /// One item at a time, as a new one takes its style from its neighbours.
    fn carry_out(mut self, theirs: &str, our_items: &[Item]) -> String {
        let mut text = edit::apply(theirs, self.replaced);
        let mut change = |splice_for: &dyn Fn(Node) -> Option<Splice>| {
            let splice = syntax::parse(&text).root().map(holder).and_then(splice_for);
            text = edit::apply(&text, Vec::from_iter(splice));
        };

        self.removed.sort_unstable();
        for &position in self.removed.iter().rev() {
            change(&|list| list.items().nth(position).map(edit::remove));
            self.in_ours.remove(position);
        }

        self.added.sort_unstable();
        for position in self.added {
            let is_earlier = |other: &Option<usize>| other.is_some_and(|other| other < position);
            let index = self
                .in_ours
                .iter()
                .rposition(is_earlier)
                .map_or(0, |at| at + 1);
            let item = our_items[position];
            let key = item.key.map(Node::text);
            change(&|list| Some(edit::insert_at(list, index, key, item.written.text())));
            self.in_ours.insert(index, Some(position));
        }
        text
    }
}

/// Whether two new items claim one place.
fn is_rival(ours: Item, theirs: Item) -> bool {
    match ours.key.zip(theirs.key) {
        Some((a, b)) => a.text() == b.text(),
        None => ours.value().text() == theirs.value().text(),
    }
}

/// Whether two values can be joined item by item. A vector or a colour is one value, and so is a
/// record whose fields are told apart only by their order, unless it keeps its length.
fn have_one_shape(a: Node, b: Node) -> bool {
    let can_hold_items = |node: Node| {
        let is_bare_tag = node.name().is_some() && node.decode::<bool>().is_none();
        (node.brackets().is_some() || is_bare_tag) && numbers_in(node).is_none()
    };
    let is_list = |node: Node| node.kind() == NodeKind::List;
    let have_one_length = || a.items().count() == b.items().count();

    can_hold_items(a)
        && can_hold_items(b)
        && have_one_tag(a, b)
        && is_list(a) == is_list(b)
        && is_positional(a) == is_positional(b)
        && (!is_positional(a) || have_one_length())
}

/// Whether it is a record or a key whose values have no names.
fn is_positional(node: Node) -> bool {
    let first = holder(node).items().next();
    node.kind() != NodeKind::List && first.is_some_and(|item| item.key.is_none())
}

#[cfg(test)]
mod tests;
