//! Which item of one version of a text is which in another.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{Item, Node, NodeKind};

/// With more pairs of changed items than this, only their order is used.
const MOST_COMPARISONS: usize = 10_000;

/// The value whose items are those of `node`: itself, or the inner tuple of `Name((a: 1))`.
pub(super) fn holder(node: Node<'_>) -> Node<'_> {
    match node.kind() {
        NodeKind::Named => node.field_list(),
        _ => node,
    }
}

/// The `name` that a value states, with its quotes.
pub(super) fn stated_name(value: Node<'_>) -> Option<&str> {
    let name = value
        .field("name")
        .filter(|_| value.kind() != NodeKind::List);
    name.map(Node::text)
}

/// For each item of `old`, its position in `new`.
pub(super) fn align(old: &[Item], new: &[Item]) -> Vec<Option<usize>> {
    let mut pairing = Pairing {
        old,
        new,
        matches: vec![None; old.len()],
        is_taken: vec![false; new.len()],
    };
    if old.iter().chain(new).any(|item| item.key.is_some()) {
        pairing.pair_by(|item| Some(item.key?.text()));
        return pairing.matches;
    }

    // A name that is repeated, as it may be for a while, tells nothing.
    let mut repeated = FxHashSet::default();
    for items in [old, new] {
        let mut seen = FxHashSet::default();
        let names = items.iter().filter_map(|item| stated_name(item.value()));
        repeated.extend(names.filter(|name| !seen.insert(*name)));
    }
    pairing.pair_by(|item| stated_name(item.value()).filter(|name| !repeated.contains(name)));

    if old.len() == new.len() {
        for at in 0..old.len() {
            if old[at].value().text() == new[at].value().text() {
                pairing.pair(at, at);
            }
        }
    }
    pairing.pair_by(|item| Some(item.value().text()));
    pairing.pair_by_likeness();
    pairing.pair_in_order();
    pairing.matches
}

struct Pairing<'l, 'a> {
    old: &'l [Item<'a>],
    new: &'l [Item<'a>],
    matches: Vec<Option<usize>>,
    is_taken: Vec<bool>,
}

impl<'a> Pairing<'_, 'a> {
    /// It does nothing if either has a partner.
    fn pair(&mut self, old: usize, new: usize) {
        if self.matches[old].is_none() && !self.is_taken[new] {
            self.matches[old] = Some(new);
            self.is_taken[new] = true;
        }
    }

    fn left_over(&self) -> [Vec<usize>; 2] {
        [
            Vec::from_iter((0..self.old.len()).filter(|at| self.matches[*at].is_none())),
            Vec::from_iter((0..self.new.len()).filter(|at| !self.is_taken[*at])),
        ]
    }

    fn pair_by(&mut self, identity: impl Fn(Item<'a>) -> Option<&'a str>) {
        let [olds, news] = self.left_over();
        let mut candidates: FxHashMap<&str, VecDeque<usize>> = FxHashMap::default();
        for new in news {
            if let Some(identity) = identity(self.new[new]) {
                candidates.entry(identity).or_default().push_back(new);
            }
        }

        for old in olds {
            let alike = identity(self.old[old]).and_then(|own| candidates.get_mut(own));
            if let Some(new) = alike.and_then(VecDeque::pop_front) {
                self.pair(old, new);
            }
        }
    }

    /// Those that have the most in common go first.
    fn pair_by_likeness(&mut self) {
        let [olds, news] = self.left_over();
        if olds.len() * news.len() > MOST_COMPARISONS {
            return;
        }

        let new_parts = Vec::from_iter(news.iter().map(|new| parts(self.new[*new])));
        let mut pairs = Vec::new();
        for &old in &olds {
            let own = parts(self.old[old]);
            for (&new, other) in news.iter().zip(&new_parts) {
                let shared = own.intersection(other).count();
                let [a, b] = [self.old[old], self.new[new]].map(Item::value);

                // Two names mean two things, unless little else differs.
                let are_named = stated_name(a).is_some() && stated_name(b).is_some();
                let least = if are_named { own.len().div_ceil(2) } else { 1 };
                if shared >= least && have_one_tag(a, b) {
                    pairs.push((std::cmp::Reverse(shared), old.abs_diff(new), old, new));
                }
            }
        }

        pairs.sort_unstable();
        for (.., old, new) in pairs {
            self.pair(old, new);
        }
    }

    /// If as many of a kind are left on both sides, they were edited.
    fn pair_in_order(&mut self) {
        let mut by_tag: FxHashMap<Option<&str>, [Vec<usize>; 2]> = FxHashMap::default();
        for (side, positions) in self.left_over().into_iter().enumerate() {
            for position in positions {
                let value = [self.old, self.new][side][position].value();
                let tag = value.name().map(Node::text);
                by_tag.entry(tag).or_default()[side].push(position);
            }
        }

        for [olds, news] in by_tag
            .into_values()
            .filter(|[olds, news]| olds.len() == news.len())
        {
            for (old, new) in olds.into_iter().zip(news) {
                let [a, b] = [self.old[old], self.new[new]].map(Item::value);
                let has_more_than_name = holder(a).items().count() > 1;
                if !(stated_name(a).is_some() && stated_name(b).is_some() && has_more_than_name) {
                    self.pair(old, new);
                }
            }
        }
    }
}

/// The text of each item within a value, with its key.
fn parts<'a>(item: Item<'a>) -> FxHashSet<[&'a str; 2]> {
    let part = |inner: Item<'a>| [inner.key.map_or("", Node::text), inner.value().text()];
    holder(item.value()).items().map(part).collect()
}

/// A record may be written with its tag or without.
pub(super) fn have_one_tag(a: Node, b: Node) -> bool {
    let tags = a.name().zip(b.name());
    tags.is_none_or(|(a, b)| a.text() == b.text())
}

/// What `target`, which lies within `old`, has become within `new`.
pub(crate) fn counterpart<'a>(
    mut old: Node<'a>,
    target: Node,
    mut new: Node<'a>,
) -> Option<Node<'a>> {
    while old.range() != target.range() {
        let [olds, news] = [old, new].map(|node| Vec::from_iter(holder(node).items()));
        let holds_target = |item: &Item| item.range().contains(&target.range().start);
        let position = olds.iter().position(holds_target)?;

        // What matches nothing, and has left its place to nothing else, has been edited there.
        let matches = align(&olds, &news);
        let is_in_place = olds.len() == news.len() && !matches.contains(&Some(position));
        new = news[matches[position].or(is_in_place.then_some(position))?].value();
        old = olds[position].value();
    }
    Some(new).filter(|new| have_one_tag(old, *new))
}
