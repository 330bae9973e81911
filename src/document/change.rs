//! The changes that can be made at a path, beyond putting a value there.

use glam::DVec4;

use super::keys::{Curve, Key};
use super::path::{Step, then};
use super::schema::Allowed;
use super::walk::{Form, Typed};
use super::{Ease, Keys, KeysMode, Record, edit, read_alone, spelling};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::syntax::Node;
use crate::syntax::edit::{self as text_edit, Splice};

/// In seconds. A key so near to a time is the key of that time.
pub(crate) const SAME_TIME: f64 = 5e-4;

/// Each value is RON.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Change {
    Set(String),
    /// Takes out a field, which then has its default, or an item of a list or a map.
    Remove,
    /// Gives the value a key at a time of its clock, in the place of any that is there.
    Key {
        time: f64,
        value: String,
    },
    /// As `Key` if the value has keys, and else as `Set`.
    SetAt {
        time: f64,
        value: String,
    },
}

impl Change {
    /// None if the text is as wanted already.
    pub fn splice(&self, start: &Typed, steps: &[Step]) -> Result<Option<Splice>> {
        let (time, value) = match self {
            Self::Set(value) => return edit::set(start, steps, value).map(Some),
            Self::Remove => return removal(start, steps),
            Self::Key { time, value } | Self::SetAt { time, value } => (*time, value),
        };

        let stated = start.at(steps);
        if let Some(keys) = stated.as_ref().and_then(KeyList::of) {
            return keys.with_key(time, value).map(Some);
        }
        if stated.is_some_and(|stated| super::read::varies(stated.node)) {
            let error = Diagnostic::error("this value is `Noise`, which has no keys to set");
            return Err(error.hint("change its range, or put it in a group and move that"));
        }

        let whole = match self {
            Self::Key { .. } => format!("[{}]", key_text(time, value)),
            _ => value.clone(),
        };
        edit::set(start, steps, &whole).map(Some)
    }
}

fn key_text(time: f64, value: &str) -> String {
    format!("({}, {value})", spelling::rounded(time.max(0.0), 4))
}

fn removal(start: &Typed, steps: &[Step]) -> Result<Option<Splice>> {
    let Some((last, leading)) = steps.split_last() else {
        return Ok(None);
    };
    let Some(holder) = start.at(leading) else {
        return Ok(None);
    };
    let Some((item, _)) = holder.item(last) else {
        return Ok(None);
    };

    // Taking out a value without a name would move the later ones into other fields.
    let mut others = holder.node.items();
    let is_followed = others.any(|other| other.range().start > item.range().start);
    if let Step::Name(name) = last
        && item.key.is_none()
        && is_followed
    {
        let mut fields = holder.fields().into_iter();
        let field = fields.find(|field| field.schema.name == name);
        let default = field.and_then(|field| field.schema.default);
        return edit::set(start, steps, default.unwrap_or("None")).map(Some);
    }
    Ok(Some(text_edit::remove(item)))
}

/// The keys of a value, as they are written.
pub(crate) struct KeyList<'a> {
    pub list: Typed<'a>,
    pub mode: KeysMode,
}

impl<'a> KeyList<'a> {
    /// None unless `value` is a list of keys, or `Keys(...)`.
    pub fn of(value: &Typed<'a>) -> Option<Self> {
        match value.form() {
            Form::Keys(_) => Some(Self {
                list: value.clone(),
                mode: KeysMode::Once,
            }),
            Form::Record(record) if record.name == Keys::schema().name => {
                let mode = value.child(&"mode".into());
                let mode = mode.and_then(|mode| read_alone(mode.node.text(), Allowed::Any));
                Some(Self {
                    list: value.child(&"keys".into())?,
                    mode: mode.unwrap_or(KeysMode::Once),
                })
            }
            _ => None,
        }
    }

    /// None if it is empty, or any key is at fault. `parts_of` reads a key's value.
    pub fn curve(&self, parts_of: impl Fn(Node) -> Option<DVec4>) -> Option<Curve> {
        let key_of = |key: Node| {
            let mut items = key.items().map(|item| item.value());
            Some(Key {
                time: items.next()?.decode()?,
                value: parts_of(items.next()?)?,
                ease: match items.next() {
                    Some(ease) => read_alone(ease.text(), Allowed::Any)?,
                    None => Ease::Linear,
                },
            })
        };
        let keys = self.list.node.items().map(|item| key_of(item.value()));
        let keys: Vec<Key> = keys.collect::<Option<_>>()?;

        (!keys.is_empty() && keys.is_sorted_by_key(|key| key.time)).then_some(Curve {
            keys,
            mode: self.mode,
            allowed: [f64::NEG_INFINITY, f64::INFINITY],
            slack: 0.0,
        })
    }

    fn with_key(&self, time: f64, value: &str) -> Result<Splice> {
        let timing = self.curve(|_| Some(DVec4::ZERO));
        let time = timing
            .as_ref()
            .map_or(time, |curve| curve.within_keys(time));
        let keys = timing.map(|curve| curve.keys).unwrap_or_default();

        let is_then = |key: &Key| (key.time - time.max(0.0)).abs() <= SAME_TIME;
        if let Some(index) = keys.iter().rposition(is_then) {
            let steps = then(&[Step::Index(index)], Step::Index(1));
            return edit::set(&self.list, &steps, value);
        }

        let index = keys.partition_point(|key| key.time < time);
        let key = key_text(time, value);
        Ok(text_edit::insert_at(self.list.node, index, None, &key))
    }
}
