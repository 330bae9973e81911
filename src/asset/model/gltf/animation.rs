//! glTF animations. A channel that cannot be read is left out, and the model still opens.

use std::sync::Arc;

use gltf::json::Index;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::accessor::GltfFile;
use super::nodes::Tree;
use crate::asset::model::rig::{Channel, Clip, Interpolation, Property};
use crate::base::limits;

/// Returns the clips, and how many channels were left out.
pub(super) fn read(file: &GltfFile, tree: &Tree) -> (Vec<Clip>, usize) {
    let mut reader = ChannelReader {
        file,
        tree,
        lists: FxHashMap::default(),
        values_read: 0.0,
    };
    let mut clips = Vec::new();
    let mut left_out = 0;

    for animation in &file.animations {
        let mut channels = Vec::new();
        for stated in animation["channels"].as_array().into_iter().flatten() {
            if !reader.is_wanted(&stated["target"]) {
                continue;
            }
            match reader.channel(stated, &animation["samplers"]) {
                Some(channel) => channels.push(channel),
                None => left_out += 1,
            }
        }

        let name = animation["name"].as_str().unwrap_or_default();
        clips.push(Clip::new(name.to_owned(), channels));
    }
    (clips, left_out)
}

pub(super) fn index(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

struct ChannelReader<'a> {
    file: &'a GltfFile,
    tree: &'a Tree<'a>,
    /// By accessor. None for one that cannot be read.
    lists: FxHashMap<usize, Option<Numbers>>,
    values_read: f64,
}

/// The finite numbers of an accessor.
#[derive(Clone)]
struct Numbers {
    all: Arc<[f32]>,
    can_be_times: bool,
}

impl ChannelReader<'_> {
    /// A target without a node belongs to an extension, which has had its warning. A mesh outside
    /// the scene has no weights to set.
    fn is_wanted(&self, target: &Value) -> bool {
        let place = index(&target["node"]).and_then(|node| self.tree.place(node));
        let is_unseen = place.is_some_and(|place| !place.is_shown && target["path"] == "weights");
        !target["node"].is_null() && !is_unseen
    }

    fn channel(&mut self, stated: &Value, samplers: &Value) -> Option<Channel> {
        let place = self.tree.place(index(&stated["target"]["node"])?)?;
        let property = match stated["target"]["path"].as_str()? {
            "translation" => Property::Translation,
            "rotation" => Property::Rotation,
            "scale" => Property::Scale,
            "weights" => Property::Weights(place.weights.clone()),
            _ => return None,
        };

        let sampler = &samplers[index(&stated["sampler"])?];
        let interpolation = match sampler["interpolation"].as_str() {
            None | Some("LINEAR") => Interpolation::Linear,
            Some("STEP") => Interpolation::Step,
            Some("CUBICSPLINE") => Interpolation::Cubic,
            Some(_) => return None,
        };

        let times = self.numbers(&sampler["input"])?;
        let channel = Channel {
            node: place.position,
            property,
            interpolation,
            times: times.all,
            values: self.numbers(&sampler["output"])?.all,
        };
        (times.can_be_times && channel.is_sound()).then_some(channel)
    }

    fn numbers(&mut self, accessor: &Value) -> Option<Numbers> {
        let accessor = index(accessor)?;
        if !self.lists.contains_key(&accessor) {
            let numbers = self.read_numbers(Index::new(accessor.try_into().ok()?));
            self.lists.insert(accessor, numbers);
        }
        self.lists[&accessor].clone()
    }

    fn read_numbers(&mut self, accessor: Index<gltf::json::Accessor>) -> Option<Numbers> {
        let count = self.file.count(accessor).ok()? as f64;
        limits::RIG_VALUES.check(self.values_read + count).ok()?;
        self.values_read += count;

        let all = self.file.read_numbers(accessor).ok()?;
        if !all.iter().all(|number| number.is_finite()) {
            return None;
        }
        let is_early = |time: &f32| limits::TIME.check((*time).into()).is_ok();
        Some(Numbers {
            can_be_times: all.is_sorted() && all.last().is_some_and(is_early),
            all: all.into(),
        })
    }
}
