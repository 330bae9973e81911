//! Joins two sets of edits to one scene's text, field by field.
//!
//! The result is their text, with its comments and layout, and with our edits made in it.

use std::fmt;

use rustc_hash::FxHashSet;

use super::align::{align, have_one_tag, holder, stated_name};
use super::{Noise, Record, outline};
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
    let mut merger = Merger::new(winner);
    if let Some(root) = syntax::parse(theirs).root() {
        let names = outline::objects(root).filter_map(|object| stated_name(object.node));
        merger.their_objects = names.map(str::to_owned).collect();
    }

    let mut text = merger.within(theirs, [base, ours], |root| Some(root));
    while let Some(Moved { name, base, ours }) = merger.moved.pop() {
        text = merger.within(&text, [&base, &ours], |root| {
            let mut objects = outline::objects(root).map(|object| object.node);
            objects.find(|object| stated_name(*object) == Some(&name))
        });
    }
    Merged {
        text,
        conflicts: merger.conflicts,
    }
}

/// Each edit that leads from `base` to `ours`.
pub(crate) fn differences(base: &str, ours: &str) -> Vec<Difference> {
    let mut merger = Merger::new(Winner::Theirs);
    merger.within("", [base, ours], |_| None);
    merger.conflicts
}

struct Merger {
    winner: Winner,
    conflicts: Vec<Difference>,
    /// The names that their objects state.
    their_objects: FxHashSet<String>,
    /// Still to be joined.
    moved: Vec<Moved>,
}

/// An object that we have edited, and that they have put into another list.
struct Moved {
    name: String,
    base: String,
    ours: String,
}

/// The items of one value in the three versions, and what is to be done to theirs.
struct Plan<'a> {
    ours: Vec<Item<'a>>,
    theirs: Vec<Item<'a>>,
    /// False if they have taken out the whole value.
    has_theirs: bool,
    /// For each of their items, whether the base has it, and its position among ours.
    is_in_base: Vec<bool>,
    in_ours: Vec<Option<usize>>,
    /// These two hold positions among their items, and the third among ours.
    replaced: Vec<(usize, String)>,
    removed: Vec<usize>,
    added: Vec<usize>,
}

impl Merger {
    fn new(winner: Winner) -> Self {
        Self {
            winner,
            conflicts: Vec::new(),
            their_objects: FxHashSet::default(),
            moved: Vec::new(),
        }
    }

    /// `text`, with the edits between two versions of a value made in the one that `find` finds.
    fn within(
        &mut self,
        text: &str,
        [base, ours]: [&str; 2],
        find: impl Fn(Node) -> Option<Node>,
    ) -> String {
        let trees = [base, ours, text].map(syntax::parse);
        let [Some(base), Some(ours), root] = trees.each_ref().map(|tree| tree.root()) else {
            return text.to_owned();
        };

        let theirs = root.and_then(find);
        let merged = self.value(base, ours, theirs, Difference::default());
        let splice = theirs.zip(merged).map(|(theirs, text)| Splice {
            range: theirs.range(),
            text,
        });
        edit::apply(text, Vec::from_iter(splice))
    }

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

        let mut plan = Plan {
            has_theirs: theirs.is_some(),
            is_in_base: vec![false; their_items.len()],
            in_ours: vec![None; their_items.len()],
            ours: our_items,
            theirs: their_items,
            replaced: Vec::new(),
            removed: Vec::new(),
            added: Vec::new(),
        };
        for (position, item) in bases.iter().enumerate() {
            let positions = [to_ours[position], to_theirs[position]];
            self.old_item(&mut plan, item.value(), positions, || {
                place.within(*item, position)
            });
        }

        let old: FxHashSet<usize> = to_ours.into_iter().flatten().collect();
        for position in (0..plan.ours.len()).filter(|position| !old.contains(position)) {
            let place = place.within(plan.ours[position], position);
            self.new_item(&mut plan, position, place);
        }
        Some(plan.carry_out(theirs?))
    }

    /// For an item of the base, which has these positions among ours and among theirs.
    fn old_item(
        &mut self,
        plan: &mut Plan,
        base: Node,
        [ours, theirs]: [Option<usize>; 2],
        place: impl Fn() -> Difference,
    ) {
        if let Some(at) = theirs {
            plan.is_in_base[at] = true;
            plan.in_ours[at] = ours;
        }
        let their_value = theirs.map(|at| plan.theirs[at].value());

        let Some(ours) = ours else {
            let is_uncontested =
                their_value.map_or(plan.has_theirs, |value| value.text() == base.text());
            if is_uncontested || self.ours_wins(place(), None) {
                plan.removed.extend(theirs);
            }
            return;
        };
        let our_value = plan.ours[ours].value();
        if our_value.text() == base.text() {
            return;
        }

        let elsewhere = stated_name(base).filter(|name| self.their_objects.contains(*name));
        if let (None, Some(name)) = (theirs, elsewhere) {
            let [name, base, ours] = [name, base.text(), our_value.text()].map(str::to_owned);
            return self.moved.push(Moved { name, base, ours });
        }

        let merged = self.value(base, our_value, their_value, place());
        plan.replaced.extend(theirs.zip(merged));
        if theirs.is_none() && self.winner == Winner::Ours {
            plan.added.push(ours);
        }
    }

    /// For an item that we have added, at this position among ours.
    fn new_item(&mut self, plan: &mut Plan, position: usize, place: Difference) {
        let item = plan.ours[position];
        let has_keys = plan.has_keys();
        let is_rival = |at: &usize| {
            let other = plan.theirs[*at];
            let claims_its_place = match item.key.zip(other.key) {
                Some((a, b)) => a.text() == b.text(),
                None if has_keys => key_time(item) == key_time(other),
                None => item.value().text() == other.value().text(),
            };
            claims_its_place && !plan.is_in_base[*at]
        };

        let text = item.value().text();
        match (0..plan.theirs.len()).find(is_rival) {
            None if plan.has_theirs => plan.added.push(position),
            Some(rival) if plan.theirs[rival].value().text() == text => {}
            rival => {
                if self.ours_wins(place, Some(item.value())) {
                    plan.replaced.extend(rival.map(|at| (at, text.to_owned())));
                }
            }
        }
    }
}

impl Plan<'_> {
    /// Whether the items are keys, whose order their times decide.
    fn has_keys(&self) -> bool {
        [&self.ours, &self.theirs].into_iter().all(|items| {
            let times = items.iter().map(|item| key_time(*item));
            times.clone().all(|time| time.is_some()) && times.is_sorted()
        })
    }

    /// The new text of `theirs`. It takes one item at a time, as a new one takes its style from its
    /// neighbours.
    fn carry_out(mut self, theirs: Node) -> String {
        let has_keys = self.has_keys();
        let start = theirs.range().start;
        let splices = self.replaced.into_iter().map(|(at, text)| {
            let range = self.theirs[at].value().range();
            let range = range.start - start..range.end - start;
            Splice { range, text }
        });
        let mut text = edit::apply(theirs.text(), splices.collect());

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
            let item = self.ours[position];
            let is_earlier = |other: &Option<usize>| other.is_some_and(|other| other < position);
            let after_neighbour = self
                .in_ours
                .iter()
                .rposition(is_earlier)
                .map_or(0, |at| at + 1);

            change(&|list| {
                let by_time = list
                    .items()
                    .take_while(|other| key_time(*other) <= key_time(item));
                let index = if has_keys {
                    by_time.count()
                } else {
                    after_neighbour
                };
                Some(edit::insert_at(
                    list,
                    index,
                    item.key.map(Node::text),
                    item.written.text(),
                ))
            });
            self.in_ours.insert(after_neighbour, Some(position));
        }
        text
    }
}

/// None unless it is written as `(time, value)` or `(time, value, Ease)`.
fn key_time(item: Item) -> Option<f64> {
    let value = Some(item.value()).filter(|value| value.is_sequence() && item.key.is_none())?;
    match value.items().collect::<Vec<_>>()[..] {
        [time, _] => time.value().decode(),
        [time, _, ease] if ease.value().name().is_some() => time.value().decode(),
        _ => None,
    }
}

/// Whether two values can be joined item by item. A vector or a colour is one value, and so is a
/// record whose fields are told apart only by their order, unless it keeps its length.
fn have_one_shape(a: Node, b: Node) -> bool {
    let can_hold_items = |node: Node| {
        let is_bare_tag = node.name().is_some() && node.decode::<bool>().is_none();
        (node.brackets().is_some() || is_bare_tag) && numbers_in(node).is_none()
    };
    let have_one_length = || a.items().count() == b.items().count();

    can_hold_items(a)
        && can_hold_items(b)
        && have_one_tag(a, b)
        && is_list(a) == is_list(b)
        && is_positional(a) == is_positional(b)
        && (!is_positional(a) || have_one_length())
}

/// A list may have round brackets too, and is then known by holding no plain values.
fn is_list(node: Node) -> bool {
    let is_compound = |item: Item| {
        let value = item.value();
        let has_parts = value.brackets().or(value.name()).is_some();
        item.key.is_none() && has_parts && !value.is_called(Noise::schema().tag)
    };
    let is_round_list = node.kind() == NodeKind::Tuple
        && node.items().next().is_some()
        && node.items().all(is_compound);
    node.kind() == NodeKind::List || is_round_list
}

/// Whether it is a record or a key whose values have no names.
fn is_positional(node: Node) -> bool {
    let first = holder(node).items().next();
    !is_list(node) && first.is_some_and(|item| item.key.is_none())
}

#[cfg(test)]
mod tests;
