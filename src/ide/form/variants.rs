//! The other forms that a value can be given, each with the RON that it starts as.

use super::{Row, Widget, takes_material};
use crate::document::path::quoted;
use crate::document::schema::{FieldSchema, RecordSchema, Type};
use crate::document::spelling::{tidy, tuple};
use crate::document::{Ease, Keys, Noise, Record};
use crate::syntax;

pub(crate) struct Variant {
    pub label: String,
    pub doc: &'static str,
    pub text: String,
}

impl Variant {
    fn new(label: &str, doc: &'static str, text: String) -> Self {
        let label = label.to_owned();
        Self { label, doc, text }
    }
}

/// As `record_starter` writes it.
const EMPTY_NAME: &str = "name: \"\"";

impl Row {
    /// Each keeps what it can of the value at `time`. `materials` are the names that there are.
    pub fn variants(&self, time: f64, materials: &[String]) -> Vec<Variant> {
        let now = self.value_at(time);
        let mut variants = Vec::new();
        for plain in self.value_type.plain_alternatives() {
            if matches!(plain, Type::Text) && takes_material(&self.value_type) {
                let named =
                    |name: &String| Variant::new(name, "A material of the scene.", quoted(name));
                variants.extend(materials.iter().map(named));
            } else {
                variants.extend(variants_of(plain, self.field, now.as_deref()));
            }
        }
        variants.dedup_by(|a, b| a.label == b.label);

        if matches!(self.value_type, Type::Keyed(_)) {
            variants.extend(self.varying_variants(now.as_deref()));
        }
        variants
    }

    /// What a new item of the list that it is can start as.
    pub fn item_variants(&self, items: &Type) -> Vec<Variant> {
        let alternatives = items.plain_alternatives().into_iter();
        let mut variants: Vec<Variant> = alternatives
            .flat_map(|plain| variants_of(plain, self.field, None))
            .collect();

        // A name that is needed, as a shot's is, can be neither empty nor another item's.
        let fields = self.children.iter().flat_map(|item| &item.children);
        let taken: Vec<&String> = fields.filter_map(|field| field.text.as_ref()).collect();
        for variant in &mut variants {
            if variant.text.contains(EMPTY_NAME) {
                let word = variant.label.to_lowercase();
                let mut names = (self.children.len() + 1..).map(|n| quoted(&format!("{word}{n}")));
                let name = names
                    .find(|name| !taken.contains(&name))
                    .unwrap_or_default();
                variant.text = variant.text.replace(EMPTY_NAME, &format!("name: {name}"));
            }
        }
        variants
    }

    fn varying_variants(&self, now: Option<&str>) -> Vec<Variant> {
        let mut variants = Vec::new();
        let keys = self
            .children
            .iter()
            .map(|key| match (&key.widget, key.children.first()) {
                (
                    Widget::Key { time, ease },
                    Some(Row {
                        text: Some(value), ..
                    }),
                ) => Some(match ease {
                    Ease::Linear => format!("({time}, {value})"),
                    ease => format!("({time}, {value}, {ease:?})"),
                }),
                _ => None,
            });
        if let Widget::Keys(track) = &self.widget
            && track.keys().len() == self.children.len()
            && let Some(keys) = keys.collect::<Option<Vec<_>>>()
        {
            let text = format!("Keys([{}], Loop)", keys.join(", "));
            variants.push(Variant::new("Repeating keys", &Keys::schema().doc, text));
        }

        let alternatives = self.value_type.plain_alternatives();
        let is_number = |one: &&Type| matches!(one, Type::Number | Type::Range | Type::Size(_));
        let middle = first_number(now).unwrap_or(1.0);
        let reach = if middle == 0.0 {
            0.5
        } else {
            middle.abs() / 4.0
        };
        let [low, high] =
            [middle - reach, middle + reach].map(|end| tidy(within_range(end, self.field)));
        let noise = format!("Noise({low}..{high})");

        if alternatives.iter().any(is_number) {
            variants.push(Variant::new("Noise", &Noise::schema().doc, noise));
        } else if let Widget::Vector { values, .. } = &self.widget {
            let rest = values[1..].iter().map(|value| format!(", {value}"));
            let text = format!("({noise}{})", String::from_iter(rest));
            variants.push(Variant::new("Noise", &Noise::schema().doc, text));
        }
        variants
    }
}

/// That of a number, a range or a vector.
fn first_number(text: Option<&str>) -> Option<f64> {
    let tree = syntax::parse(text?);
    let root = tree.root()?;
    root.decode().or_else(|| root.children().next()?.decode())
}

fn within_range(number: f64, field: &FieldSchema) -> f64 {
    let (min, max) = field.range.bounds();
    // The least number above zero is no use to start from.
    let min = min.map(|min| if min > 0.0 { min.max(0.01) } else { min });
    number.clamp(min.unwrap_or(f64::MIN), max.unwrap_or(f64::MAX))
}

/// `now` is the value that it replaces.
fn variants_of(plain: &Type, field: &FieldSchema, now: Option<&str>) -> Vec<Variant> {
    let stated = first_number(now).or(first_number(field.default));
    let number = stated.unwrap_or_else(|| within_range(1.0, field));
    // The default of a list is none for its items.
    let fits = |text: &&str| {
        let tree = syntax::parse(text);
        *text != "[]" && tree.root().is_some_and(|root| plain.has_form_of(root))
    };
    let kept = now.filter(fits).or(field.default.filter(fits));
    let kept_or = |other: &str| kept.unwrap_or(other).to_owned();

    let one = |label: &str, text: String| vec![Variant::new(label, "", text)];
    let as_number = || Variant::new("Number", "", number.to_string());
    let of_record = |record: &'static RecordSchema| {
        Variant::new(record.tag, &record.doc, record_starter(record))
    };

    match plain {
        Type::Boolean => ["true", "false"]
            .map(|word| Variant::new(word, "", word.into()))
            .into(),
        Type::Number => vec![as_number()],
        Type::Whole => one("Number", number.round().to_string()),
        Type::Range => {
            let doc = "Each particle draws its own value from it.";
            vec![
                as_number(),
                Variant::new("Range", doc, format!("{number}..{number}")),
            ]
        }
        Type::Size(parts) => vec![
            as_number(),
            Variant::new("Vector", "", tuple(&vec![number; *parts])),
        ],
        // It is not zero, as it may be a direction.
        Type::Vector(3) if field.is_required => one("Vector", kept_or("(0, 1, 0)")),
        Type::Vector(3) => one("Vector", kept_or("(0, 0, 0)")),
        Type::Vector(4) => one("Vector", kept_or("(0, 0, 1, 1)")),
        Type::Vector(parts) => one(
            "Vector",
            kept_or(&tuple(&vec![stated.unwrap_or(0.5); *parts])),
        ),
        Type::Color => one("Colour", kept_or("\"white\"")),
        Type::Text | Type::Any => one("Text", kept_or("\"\"")),
        Type::Path => one("File", kept_or("\"\"")),
        Type::List(items) if field.is_required => {
            one("List", format!("[{}]", starter(items, field)))
        }
        Type::List(_) | Type::Keys(_) => one("List", "[]".into()),
        Type::Map(_) => one("Map", "{}".into()),
        Type::Record(record) => vec![of_record(record())],
        Type::Kinds(kinds) => kinds().records().map(of_record).collect(),
        Type::Choice(choice) => {
            let options = choice().options.iter();
            options
                .map(|option| Variant::new(option.name, &option.doc, option.name.into()))
                .collect()
        }
        Type::Key(_) | Type::Keyed(_) | Type::Either(_) => Vec::new(),
    }
}

/// Some value of a type, to be edited from.
pub(crate) fn starter(value_type: &Type, field: &FieldSchema) -> String {
    let alternatives = value_type.plain_alternatives().into_iter();
    let mut variants = alternatives.flat_map(|plain| variants_of(plain, field, None));
    variants
        .next()
        .map(|variant| variant.text)
        .unwrap_or_default()
}

/// With just the fields that it needs.
fn record_starter(record: &RecordSchema) -> String {
    if record.fields.is_empty() {
        return record.tag.to_owned();
    }
    let required = record.fields.iter().filter(|field| field.is_required);
    let fields =
        required.map(|field| format!("{}: {}", field.name, starter(&field.value_type, field)));
    format!("{}({})", record.tag, Vec::from_iter(fields).join(", "))
}
