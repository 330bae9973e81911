//! Field paths such as `jet.forces[0].strength`, and `PATH=VALUE`.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::base::limits;
use crate::io::files::{Excerpt, Source};

/// The characters that end a name which is not in quotes.
const PUNCTUATION: [char; 5] = ['.', '[', ']', '=', '"'];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Root {
    Scene,
    Object(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    /// A field, or a key of a map.
    Name(String),
    /// From 0.
    Index(usize),
}

impl From<&str> for Step {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

/// `steps`, and one more.
pub(crate) fn then(steps: &[Step], step: Step) -> Vec<Step> {
    [steps, &[step]].concat()
}

/// One `PATH=VALUE`.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub root: Root,
    /// At least one.
    pub steps: Vec<Step>,
    pub path: Excerpt,
    /// RON, or text without its quotes.
    pub value: Excerpt,
}

/// What a message calls the text of an assignment that is on the command line.
pub(crate) const FLAG: &str = "--set";

impl Assignment {
    /// An entry of a use's `set`. `key` is what `path` decodes to.
    pub fn of_entry(key: &str, path: Excerpt, value: Excerpt) -> Result<Self, String> {
        let parsed = format!("{key}=").parse::<Self>().ok();
        match parsed.filter(|parsed| parsed.value.text().is_empty()) {
            Some(parsed) => Ok(Self {
                path,
                value,
                ..parsed
            }),
            None => Err(r#"expected a path such as "jet.rate" or "scene.seed""#.into()),
        }
    }
}

impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORM: &str = "expected PATH=VALUE, such as jet.rate=500 or scene.seed=2";

        let mut rest = text.trim_start();
        let is_quoted = rest.starts_with('"');
        let root = match take_name(&mut rest).ok_or(FORM)? {
            name if name == "scene" && !is_quoted => Root::Scene,
            name => Root::Object(name),
        };

        let mut steps = Vec::new();
        while !rest.starts_with('=') {
            steps.push(take_step(&mut rest).ok_or(FORM)?);
        }
        if steps.is_empty() {
            return Err("a path is an object's name or `scene`, then a dot and a field".into());
        }
        limits::PATH_STEPS
            .check(steps.len() as f64)
            .map_err(|error| error.message)?;

        let source = Arc::new(Source::new(FLAG, text));
        let equals = text.len() - rest.len();
        Ok(Self {
            root,
            steps,
            path: Excerpt {
                source: source.clone(),
                range: 0..equals,
            },
            value: Excerpt {
                source,
                range: equals + 1..text.len(),
            },
        })
    }
}

fn take_step(rest: &mut &str) -> Option<Step> {
    if let Some(after_dot) = rest.strip_prefix('.') {
        *rest = after_dot;
        return take_name(rest).map(Step::Name);
    }

    let (index, after) = rest.strip_prefix('[')?.split_once(']')?;
    *rest = after.trim_start();
    index.trim().parse().ok().map(Step::Index)
}

/// A RON string, or what stands before the next punctuation.
fn take_name(rest: &mut &str) -> Option<String> {
    if rest.starts_with('"') {
        let mut decoder = ron::Deserializer::from_str(rest).ok()?;
        let name = serde::Deserialize::deserialize(&mut decoder).ok()?;
        *rest = rest[rest.len() - decoder.remainder().len()..].trim_start();
        return Some(name);
    }

    let (name, after) = rest.split_at(rest.find(PUNCTUATION)?);
    *rest = after;
    let name = name.trim();
    (!name.is_empty()).then(|| name.to_owned())
}

/// The path that starts at an object, as it is typed.
pub(crate) fn spelt(object: &str, steps: &[Step]) -> String {
    let is_odd = object == "scene" || object.contains(PUNCTUATION) || object != object.trim();
    let mut path = if is_odd {
        quoted(object)
    } else {
        object.to_owned()
    };
    path.extend(steps.iter().map(Step::to_string));
    path
}

/// The path that starts at the scene, as it is typed.
pub(crate) fn spelt_from_scene(steps: &[Step]) -> String {
    let steps = steps.iter().map(Step::to_string);
    std::iter::once("scene".to_owned()).chain(steps).collect()
}

/// `text` as a RON string.
pub(crate) fn quoted(text: &str) -> String {
    // Rust's escapes are all RON's too.
    format!("{text:?}")
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) if name.contains(PUNCTUATION) => write!(out, ".{}", quoted(name)),
            Self::Name(name) => write!(out, ".{name}"),
            Self::Index(index) => write!(out, "[{index}]"),
        }
    }
}
