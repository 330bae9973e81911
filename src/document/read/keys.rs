//! Reading keys and noise.

use std::sync::Arc;

use glam::DVec4;

use super::{Placed, Reader, Record, Value, expected, mismatch};
use crate::base::diagnostic::Diagnostic;
use crate::base::{random, time};
use crate::document::format::{Ease, Keys, KeysMode, LifeKeys, Noise, RandomRange, TimeKeys};
use crate::document::keys::{Curve, Key, Keyed, Mix, NoiseSeed, Track, Wander};
use crate::document::report::{Failure, Read, StatedTrack, fail};
use crate::document::schema::{Allowed, Type};
use crate::syntax::{Item, Node};

/// A key as it is written: its time, its value and its ease.
type WrittenKey<T> = (f64, T, Ease);

fn is_noise(node: Node) -> bool {
    node.is_called(Noise::schema().tag)
}

fn has_noise_part(node: Node) -> bool {
    node.is_sequence() && node.items().any(|item| is_noise(item.value()))
}

/// Whether it is a sequence that starts with a sequence.
pub(in crate::document) fn is_key_list(node: Node) -> bool {
    let starts_with_key = |first: Item| first.key.is_none() && first.value().is_sequence();
    node.is_sequence() && node.items().next().is_some_and(starts_with_key)
}

/// The keys of `Keys(...)`, or `node` itself if it is a list of keys.
pub(in crate::document) fn key_list_of(node: Node<'_>) -> Option<Node<'_>> {
    if node.is_called(Keys::schema().tag) {
        Placed::new(node, Keys::schema()).value(0)
    } else {
        is_key_list(node).then_some(node)
    }
}

/// Whether it is written as something that changes with time.
pub(in crate::document) fn varies(node: Node) -> bool {
    is_key_list(node)
        || node.is_called(Keys::schema().tag)
        || is_noise(node)
        || has_noise_part(node)
}

impl Reader<'_> {
    /// The keys that are right, in rising order. `example` is one key, for a message.
    fn keys<T: Value>(self, list: Node, times: Allowed, example: &str) -> Read<Vec<WrittenKey<T>>> {
        let keys = self.list(list, |key| {
            let items: Vec<Item> = key.items().take(4).collect();
            let is_plain = key.is_sequence() && items.iter().all(|item| item.key.is_none());
            let ease = match items[..] {
                [_, _] if is_plain => Ease::Linear,
                [_, _, ease] if is_plain && ease.value().name().is_some() => {
                    Ease::read(ease.value(), self)?
                }
                _ => return mismatch(&format!("a key such as {example}"), key),
            };

            let value = items[1].value();
            if varies(value) {
                return mismatch("a plain value in a key", value);
            }
            let time = f64::read(items[0].value(), self.within(times))?;
            Ok((time, T::read(value, self)?, ease))
        })?;

        for [(earlier, ..), (later, ..)] in keys.array_windows() {
            if later < earlier {
                return fail(format!(
                    "the keys must be in rising order, but {later} comes after {earlier}"
                ));
            }
        }
        Ok(keys)
    }

    /// Reads `Keys(...)` or a list of keys. There is at least one.
    fn timed_keys<T: Value>(self, node: Node) -> Read<(Vec<WrittenKey<T>>, KeysMode)> {
        let mut mode = KeysMode::Once;
        if node.is_called(Keys::schema().tag) {
            let stated = Keys::read(node, self)?;
            stated.keys.get()?;
            mode = *stated.mode;
        }

        let list = key_list_of(node).ok_or(Failure::Reported)?;
        if !is_key_list(list) {
            return mismatch("keys such as [(0, value), (1, value)]", list);
        }
        let keys = self.keys(list, Allowed::Time, "(0.5, value) or (0.5, value, Out)")?;
        if keys.is_empty() {
            return Err(Failure::Reported);
        }
        Ok((keys, mode))
    }

    /// None without keys.
    fn curve(self, keys: impl Iterator<Item = WrittenKey<DVec4>>, mode: KeysMode) -> Option<Curve> {
        let keys: Vec<Key> = keys
            .map(|(time, value, ease)| Key { time, value, ease })
            .collect();
        let (min, max) = self.range.bounds();

        (!keys.is_empty()).then(|| Curve {
            keys,
            mode,
            allowed: [min.unwrap_or(f64::MIN), max.unwrap_or(f64::MAX)],
            slack: 0.0,
        })
    }

    fn plain_curve<T: Mix>(self, keys: Vec<WrittenKey<T>>, mode: KeysMode) -> Option<Curve> {
        let in_parts = |(time, value, ease): WrittenKey<T>| (time, value.to_parts(), ease);
        self.curve(keys.into_iter().map(in_parts), mode)
    }

    /// Reads `Noise(...)`. `part` is its place in a vector.
    fn wander(self, node: Node, part: usize) -> Read<Wander> {
        let noise = Noise::read(node, self)?;
        noise.range.get()?;

        // The range must also suit the field that the noise stands in.
        let written = Placed::new(node, Noise::schema()).value(0);
        let range = RandomRange::read(written.ok_or(Failure::Reported)?, self)?;
        Ok(Wander {
            range,
            frequency: *noise.frequency,
            seed: match *noise.seed {
                Some(seed) => NoiseSeed::Shared(seed.0),
                None => NoiseSeed::Own(random::mix(self.noise_stream(), part as u64)),
            },
        })
    }

    /// Made of the scene's own words, so that no edit elsewhere changes a noise.
    fn noise_stream(self) -> u64 {
        let Some((record, field)) = self.field else {
            return self.entry_stream;
        };
        random::mix_text(random::mix_text(self.entry_stream, record.tag), field.name)
    }

    fn noise_track<T: Value + Mix>(self, node: Node) -> Read<Track> {
        let mut fixed = DVec4::ZERO;
        let mut wanders = Vec::new();

        if let Some(one) = T::ONE.filter(|_| is_noise(node)) {
            wanders.push((one, self.wander(node, 0)?));
        } else if node.is_sequence() && node.items().count() == T::VECTOR_LENGTH {
            for (part, item) in node.items().enumerate() {
                if item.key.is_some() {
                    return mismatch("numbers without names", node);
                } else if is_noise(item.value()) {
                    wanders.push((DVec4::AXES[part], self.wander(item.value(), part)?));
                } else {
                    fixed[part] = f64::read(item.value(), self)?;
                }
            }
        } else {
            return Err(Failure::Mismatch(misplaced_noise::<T>(node)));
        }
        Ok(Track::Noise { fixed, wanders })
    }

    /// Tells the report of a track, which is how the scene comes to be redrawn as time passes.
    fn noted<T>(self, node: Node, mut track: Track) -> Keyed<T> {
        if let Track::Curve(curve) = &mut track {
            curve.slack = time::SLACK;
        }

        let track = Arc::new(track);
        if let Some((_, field)) = self.field {
            self.report.note_track(StatedTrack {
                span: self.span(node),
                field,
                track: track.clone(),
            });
        }
        Keyed::Varying(track)
    }

    /// Reads a number, or any count of them in brackets, each of which may change with time.
    pub(in crate::document) fn keyed_numbers<T: Value>(
        self,
        node: Node,
        numbers_of: impl Fn(&T) -> &[f64],
    ) -> Read<Vec<Keyed<f64>>> {
        if is_noise(node) {
            return Ok(vec![Keyed::read(node, self)?]);
        }
        if has_noise_part(node) {
            let mut numbers = Vec::new();
            for (part, item) in node.items().enumerate() {
                let entry_stream = random::mix(self.entry_stream, part as u64);
                numbers.push(match item.value() {
                    noise if is_noise(noise) => Keyed::read(
                        noise,
                        Reader {
                            entry_stream,
                            ..self
                        },
                    )?,
                    number => Keyed::Fixed(f64::read(number, self)?),
                });
            }
            return Ok(numbers);
        }

        let (keys, mode) = self.timed_keys::<T>(node)?;
        let count = numbers_of(&keys[0].1).len();
        if keys.iter().any(|key| numbers_of(&key.1).len() != count) {
            return fail("every key must have as many numbers as the first");
        }

        let keyed = |part: usize| {
            let of_part = |(time, value, ease): &WrittenKey<T>| {
                (*time, numbers_of(value)[part].to_parts(), *ease)
            };
            let curve = self.curve(keys.iter().map(of_part), mode)?;
            Some(self.noted(node, Track::Curve(curve)))
        };
        Ok((0..count).filter_map(keyed).collect())
    }
}

fn misplaced_noise<T: Mix>(node: Node) -> Diagnostic {
    match T::VECTOR_LENGTH {
        0 if T::ONE.is_some() => expected("one number or `Noise`", node),
        0 => expected("a colour or keys", node).hint("`Noise` is a number: try it on `intensity`"),
        count => expected(&format!("{count} parts in brackets"), node)
            .hint("`Noise` is one part of a vector, as in (0, Noise(1..2), 0)"),
    }
}

impl<T: Value + Mix> Value for Keyed<T> {
    fn value_type() -> Type {
        Type::Keyed(Box::new(T::value_type()))
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if !varies(node) {
            return T::read(node, reader).map(Self::Fixed);
        }

        // What must not stay at zero may still pass through it.
        let reader = match reader.range {
            Allowed::NotZero => reader.within(Allowed::Any),
            _ => reader,
        };
        let track = if !is_key_list(node) && (is_noise(node) || has_noise_part(node)) {
            reader.noise_track::<T>(node)?
        } else {
            let (keys, mode) = reader.timed_keys::<T>(node)?;
            Track::Curve(reader.plain_curve(keys, mode).ok_or(Failure::Reported)?)
        };
        Ok(reader.noted(node, track))
    }
}

impl<T: Value + Mix> Value for TimeKeys<T> {
    fn value_type() -> Type {
        Type::Keys(Box::new(T::value_type()))
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let keys = reader.keys::<T>(node, Allowed::Time, "(2, (1, 0, 0))")?;
        Ok(Self(
            reader.plain_curve(keys, KeysMode::Once).map(Keyed::from),
        ))
    }
}

impl<T: Value + Mix> Value for LifeKeys<T> {
    fn value_type() -> Type {
        Type::Keys(Box::new(T::value_type()))
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let keys = reader.keys::<T>(node, Allowed::Between(0.0, 1.0), "(0.5, value)")?;
        Ok(Self(
            reader.plain_curve(keys, KeysMode::Once).map(Keyed::from),
        ))
    }
}
