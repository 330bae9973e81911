//! Which object of a new version of a scene is which of the old.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Scene;
use crate::document::outline;
use crate::syntax::{self, Node};

/// What tells an object from the others. A generated name would not do, as it goes by position.
#[derive(PartialEq, Eq, Hash)]
enum Identity<'a> {
    Name(&'a str),
    /// The kind, and the text of each field with its name.
    Fields(&'static str, Vec<[&'a str; 2]>),
}

/// Leaves out `rotation` and `set`, which a save changes, and the children, which are objects of their own.
fn own_fields<'t>(object: Node, text: &'t str) -> Vec<[&'t str; 2]> {
    let mut fields = Vec::new();
    for item in object.field_list().items() {
        if let Some(key) = item.key
            && !matches!(key.text(), "rotation" | "set" | "children")
        {
            fields.push([&text[key.range()], &text[item.value().range()]]);
        }
    }
    fields
}

fn identities(scene: &Scene) -> Vec<Identity<'_>> {
    let text = scene.source.as_ref().map_or("", |source| &source.text);
    let tree = syntax::parse(text);
    let mut nodes = tree.root().into_iter().flat_map(outline::objects);

    let mut identities = Vec::with_capacity(scene.objects.len());
    for object in &scene.objects {
        // A used object is not in this text.
        let written = (object.scope == 0).then(|| nodes.next()).flatten();
        identities.push(match written {
            Some(written) if !object.is_named => {
                Identity::Fields(object.body.kind(), own_fields(written.node, text))
            }
            _ => Identity::Name(&object.name),
        });
    }
    identities
}

/// For each object of `old`, the one that it has become in `new`.
pub(crate) fn match_objects(old: &Scene, new: &Scene) -> Vec<Option<usize>> {
    let [olds, news] = [old, new].map(identities);

    // Of two that are alike, each keeps its own place while the other is edited.
    let stays = |number: usize| olds.len() == news.len() && olds[number] == news[number];
    let mut candidates: FxHashMap<&Identity, VecDeque<usize>> = FxHashMap::default();
    for (number, identity) in news
        .iter()
        .enumerate()
        .filter(|(number, _)| !stays(*number))
    {
        candidates.entry(identity).or_default().push_back(number);
    }

    let take_match = |(number, identity)| match stays(number) {
        true => Some(number),
        false => candidates.get_mut(identity)?.pop_front(),
    };
    let mut matches: Vec<Option<usize>> = olds.iter().enumerate().map(take_match).collect();

    // If as many are left over on both sides, they were edited or renamed, and keep their order.
    let departures: Vec<usize> = (0..matches.len())
        .filter(|&at| matches[at].is_none())
        .collect();
    let mut arrivals: Vec<usize> = candidates.into_values().flatten().collect();
    arrivals.sort_unstable();
    if departures.len() == arrivals.len() {
        for (departure, arrival) in departures.into_iter().zip(arrivals) {
            if old.objects[departure].body.kind() == new.objects[arrival].body.kind() {
                matches[departure] = Some(arrival);
            }
        }
    }
    matches
}
