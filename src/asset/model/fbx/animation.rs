//! FBX animation stacks as clips. `ufbx` bakes a stack's layers, pivots and curves into linear keys.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::container::{allocator, diagnostic};
use super::flaws::Flaws;
use super::morphs::{Morphs, shape_weights};
use super::nodes::number_of;
use super::vector;
use crate::asset::model::rig::{Channel, Clip, Interpolation, Property};
use crate::base::diagnostic::Result;
use crate::base::limits;

/// A time in seconds, and a value.
type Key<const N: usize> = (f64, [f64; N]);

pub(super) fn read(scene: &ufbx::Scene, morphs: &Morphs, flaws: &mut Flaws) -> Result<Vec<Clip>> {
    let mut clips = Vec::new();
    let mut values_read = 0.0;

    for stack in &scene.anim_stacks {
        // Baking looks at every node, however few of them move.
        values_read += scene.nodes.len() as f64;
        limits::RIG_VALUES.check(values_read)?;

        let options = ufbx::BakeOpts {
            temp_allocator: allocator(usize::MAX),
            result_allocator: allocator(usize::MAX),
            ..Default::default()
        };
        let baked = ufbx::bake_anim(scene, &stack.anim, options).map_err(|it| diagnostic(&it))?;
        let mut reader = ClipReader {
            span: if stack.time_end > stack.time_begin {
                stack.time_begin..=stack.time_end
            } else {
                baked.key_time_min..=baked.key_time_max
            },
            channels: Vec::new(),
            values_read: &mut values_read,
            flaws,
        };
        for node in &baked.nodes {
            reader.add_node(node)?;
        }
        for element in &baked.elements {
            reader.add_properties(scene, element, morphs)?;
        }

        // Many exporters add an empty stack to a still model.
        if !reader.channels.is_empty() {
            clips.push(Clip::new(stack.element.name.to_string(), reader.channels));
        }
    }

    shorten_names(scene, &mut clips);
    Ok(clips)
}

struct ClipReader<'a> {
    /// The times of the file that the clip plays.
    span: RangeInclusive<f64>,
    channels: Vec<Channel>,
    values_read: &'a mut f64,
    flaws: &'a mut Flaws,
}

impl ClipReader<'_> {
    fn add_node(&mut self, baked: &ufbx::BakedNode) -> Result<()> {
        let Some(node) = number_of(baked.typed_id) else {
            return Ok(());
        };
        let of_vector = |key: &ufbx::BakedVec3| (key.time, vector(key.value).to_array());
        let of_quaternion = |key: &ufbx::BakedQuat| {
            let ufbx::Quat { x, y, z, w } = key.value;
            (key.time, [x, y, z, w])
        };

        for (property, keys) in [
            (Property::Translation, &baked.translation_keys),
            (Property::Scale, &baked.scale_keys),
        ] {
            let keys = self.cropped(keys.iter().map(of_vector).collect());
            self.add(node, property, &keys, |value| value.map(|it| it as f32))?;
        }
        let keys = self.cropped(baked.rotation_keys.iter().map(of_quaternion).collect());
        self.add(node, Property::Rotation, &keys, |value| {
            value.map(|it| it as f32)
        })
    }

    /// Those other than transforms, of which only the sliders of blend shapes can be played.
    fn add_properties(
        &mut self,
        scene: &ufbx::Scene,
        baked: &ufbx::BakedElement,
        morphs: &Morphs,
    ) -> Result<()> {
        use ufbx::ElementType::{BlendChannel, Camera, Light, Material, Node, Texture};

        let kind = scene.elements[baked.element_id as usize].type_;
        for property in &baked.props {
            match (kind, &*property.name) {
                (BlendChannel, "DeformPercent") => {
                    self.add_slider(baked.element_id, &property.keys, morphs)?;
                }
                _ if property.constant_value => {}
                (Node, "Visibility") => self.flaws.leave_out("visibility animation"),
                (Material | Texture, _) => self.flaws.leave_out("material animation"),
                (Camera, _) => self.flaws.leave_out("lens animation"),
                (Light, _) => self.flaws.leave_out("light animation"),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_slider(&mut self, id: u32, percents: &[ufbx::BakedVec3], morphs: &Morphs) -> Result<()> {
        let keys = percents.iter().map(|key| (key.time, [key.value.x / 100.0]));
        let keys = self.cropped(keys.collect());

        for (channel, weights) in morphs.of_channels.get(&id).into_iter().flatten() {
            // Each key may pass each shape.
            limits::RIG_VALUES.check(keys.len() as f64 * (weights.len() as f64).powi(2))?;

            let keys = with_keys_at_shapes(&keys, channel);
            let property = Property::Weights(weights.clone());
            self.add(0, property, &keys, |[value]| shape_weights(channel, value))?;
        }
        Ok(())
    }

    /// The keys inside the span, and one at each of its ends, with times from its start. Empty if
    /// they make no sense.
    fn cropped<const N: usize>(&mut self, keys: Vec<Key<N>>) -> Vec<Key<N>> {
        let (start, end) = self.span.clone().into_inner();
        let fits = |number: &f64| (*number as f32).is_finite();
        let is_sound = keys.is_sorted_by(|a, b| a.0 <= b.0)
            && keys
                .iter()
                .all(|(at, value)| fits(at) && value.iter().all(fits))
            && (0.0..=limits::TIME.most as f64).contains(&(end - start));
        if keys.is_empty() {
            return keys;
        }
        if !is_sound {
            self.flaws.leave_out("bad animation channel");
            return Vec::new();
        }

        let inside = keys.iter().filter(|(time, _)| start < *time && *time < end);
        let [first, last] = [start, end].map(|time| (time, value_at(&keys, time)));
        let all = [&first].into_iter().chain(inside).chain([&last]);
        all.map(|&(time, value)| (time - start, value)).collect()
    }

    fn add<const N: usize, V: IntoIterator<Item = f32>>(
        &mut self,
        node: usize,
        property: Property,
        keys: &[Key<N>],
        numbers: impl Fn([f64; N]) -> V,
    ) -> Result<()> {
        let channel = Channel {
            node,
            property,
            interpolation: Interpolation::Linear,
            times: keys.iter().map(|(time, _)| *time as f32).collect(),
            values: keys.iter().flat_map(|(_, value)| numbers(*value)).collect(),
        };
        *self.values_read += channel.values.len() as f64;
        if channel.is_sound() {
            self.channels.push(channel);
        }
        limits::RIG_VALUES.check(*self.values_read)
    }
}

/// `keys` is not empty. Baked rotations lie close together, so they too can be mixed part by part.
fn value_at<const N: usize>(keys: &[Key<N>], time: f64) -> [f64; N] {
    let next = keys.partition_point(|(at, _)| *at <= time);
    let (start, from) = keys[next.saturating_sub(1)];
    let (end, to) = keys[next.min(keys.len() - 1)];
    if start == end {
        return from;
    }
    let share = (time - start) / (end - start);
    std::array::from_fn(|part| from[part] + (to[part] - from[part]) * share)
}

/// Adds a key wherever the slider passes a shape, as the weights are linear only between two.
fn with_keys_at_shapes(keys: &[Key<1>], channel: &ufbx::BlendChannel) -> Vec<Key<1>> {
    let mut all = keys.to_vec();
    for &[(start, [from]), (end, [to])] in keys.array_windows() {
        let stops = channel.keyframes.iter().map(|shape| shape.target_weight);
        for stop in stops.chain([0.0]) {
            let share = (stop - from) / (to - from);
            if 0.0 < share && share < 1.0 {
                all.push((start + (end - start) * share, [stop]));
            }
        }
    }
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
}

/// Blender names a stack `Armature|Run`, after its object and its action. The object goes, unless
/// that would leave two clips with one name.
fn shorten_names(scene: &ufbx::Scene, clips: &mut [Clip]) {
    let nodes: FxHashSet<&str> = scene.nodes.iter().map(|it| &*it.element.name).collect();
    let shortened = |mut name: &str| {
        while let Some((object, rest)) = name.split_once('|')
            && nodes.contains(object)
            && !rest.is_empty()
        {
            name = rest;
        }
        name.to_owned()
    };

    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    for clip in &*clips {
        *uses.entry(shortened(&clip.name)).or_default() += 1;
    }
    for clip in clips {
        let short = shortened(&clip.name);
        if uses[&short] == 1 {
            clip.name = short;
        }
    }
}
