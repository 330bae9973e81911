//! Unknown words, and what was probably meant: by spelling, or by what other tools call it.

use super::{Reader, expected};
use crate::base::diagnostic::{Diagnostic, Fix};
use crate::base::suggest::{MOST_LISTED, list_choices, nearest, quoted_list};
use crate::document::report::{Failure, Read};
use crate::document::schema::{ChoiceSchema, KindsSchema, RecordSchema, Type, name_in_words};
use crate::syntax::{Node, NodeKind};

/// One of our words, and other tools' words for the same.
struct Word<'a> {
    name: &'static str,
    also_called: &'a [&'static str],
}

/// `emissionRate`, `EmissionRate` and `emission_rate` are one word.
fn is_same_word(a: &str, b: &str) -> bool {
    let letters = |word: &str| word.replace('_', "").to_lowercase();
    letters(a) == letters(b)
}

fn by_other_name(wrong: &str, words: &[Word]) -> Option<&'static str> {
    let matches = |word: &&Word| {
        word.also_called
            .iter()
            .any(|other| is_same_word(other, wrong))
    };
    words.iter().find(matches).map(|word| word.name)
}

fn by_spelling(wrong: &str, words: &[Word]) -> Option<&'static str> {
    let names: Vec<&str> = words.iter().map(|word| word.name).collect();
    nearest(wrong, &names)
}

fn word_meant(wrong: &str, words: &[Word]) -> Option<&'static str> {
    by_other_name(wrong, words).or_else(|| by_spelling(wrong, words))
}

fn field_words(record: &RecordSchema) -> Vec<Word<'_>> {
    let fields = record.fields.iter();
    fields
        .map(|field| Word {
            name: field.name,
            also_called: &field.also_called,
        })
        .collect()
}

/// The field of `record` whose value has a field called `wrong`, and that field's own name.
fn inner_field(wrong: &str, record: &RecordSchema) -> Option<(&'static str, &'static str)> {
    for field in &record.fields {
        let records = field.value_type.records();
        for inner in &records {
            if let Some(position) = inner.position_of(wrong) {
                return Some((field.name, inner.fields[position].name));
            }
        }

        // Among many kinds, one or another has some word for almost anything.
        if let [only] = records[..]
            && let Some(name) = by_other_name(wrong, &field_words(only))
        {
            return Some((field.name, name));
        }
    }
    None
}

pub(super) fn field_meant(wrong: &str, record: &RecordSchema) -> Option<&'static str> {
    word_meant(wrong, &field_words(record))
}

/// What someone who wrote the field `wrong` in `record` probably meant.
fn fix_for_field(wrong: &str, record: &RecordSchema) -> Option<Fix> {
    let words = field_words(record);
    if let Some(name) = by_other_name(wrong, &words) {
        return Some(Fix::respell(wrong, name));
    }
    if let Some((outer, inner)) = inner_field(wrong, record) {
        let wrong = wrong.to_owned();
        return Some(Fix::MoveField {
            wrong,
            outer,
            inner,
        });
    }
    by_spelling(wrong, &words).map(|name| Fix::respell(wrong, name))
}

pub(in crate::document) fn unknown_field(wrong: &str, record: &RecordSchema) -> Diagnostic {
    let error = Diagnostic::error(format!("unknown field `{wrong}` in `{}`", record.tag));
    if let Some(fix) = fix_for_field(wrong, record) {
        return error.did_you_mean(fix);
    }

    let names: Vec<&str> = record.fields.iter().map(|field| field.name).collect();
    if names.len() > MOST_LISTED {
        let RecordSchema { name, .. } = record;
        return error.hint(format!(
            "the manual and `sceneview schema` list the fields of `{name}`"
        ));
    }
    error.hint_if(list_choices(&names))
}

fn record_word(record: &RecordSchema) -> Word<'_> {
    Word {
        name: record.tag,
        also_called: &record.also_called,
    }
}

/// Whether `Tag("a.png")` is all that it needs.
fn wraps_a_path(record: &RecordSchema) -> bool {
    let is_path = |value_type: &Type| matches!(value_type, Type::Path);
    record.fields.split_first().is_some_and(|(first, rest)| {
        let are_optional = rest.iter().all(|field| !field.is_required);
        are_optional && first.value_type.alternatives().iter().any(is_path)
    })
}

impl Reader<'_> {
    /// Reports that `node` is none of `words`. `fallback` is suggested if none of them is near.
    fn unknown_word(self, node: Node, words: &[Word], fallback: Option<String>) -> Failure {
        let names: Vec<&str> = words.iter().map(|word| word.name).collect();
        let wanted = match names[..] {
            [only] => format!("`{only}(...)`"),
            _ => format!("one of {}", quoted_list(&names)),
        };

        let marked = node.name().unwrap_or(node);
        let mut error = expected(&wanted, marked);
        let near = word_meant(marked.text().trim_matches('"'), words);
        if let Some(meant) = near.map(str::to_owned).or(fallback) {
            error = error.did_you_mean(Fix::Replace(meant));
        }
        self.report.add(self.span(marked), error);
        Failure::Reported
    }

    pub(super) fn wrong_record(self, node: Node, wanted: &RecordSchema) -> Failure {
        self.unknown_word(node, &[record_word(wanted)], None)
    }

    pub fn unknown_kind(self, node: Node, kinds: &KindsSchema) -> Failure {
        let words: Vec<Word> = kinds.records().map(record_word).collect();
        let wrapper = kinds.records().find(|record| wraps_a_path(record));
        let wrapped = match wrapper {
            Some(wrapper) if node.kind() == NodeKind::String => {
                Some(format!("{}({})", wrapper.tag, node.text()))
            }
            _ => None,
        };

        // A file's name may well be near a kind's, as "star.png" is.
        if let Some(wrapped) = &wrapped
            && node.text().contains('.')
        {
            let name = name_in_words(kinds.name);
            let starts_with_vowel = name.starts_with(['a', 'e', 'i', 'o', 'u']);
            let wanted = format!("{} {name}", if starts_with_vowel { "an" } else { "a" });
            let fix = Fix::Replace(wrapped.clone());
            return Failure::Mismatch(expected(&wanted, node).did_you_mean(fix));
        }
        self.unknown_word(node, &words, wrapped)
    }

    /// The position of the option that `node` is.
    pub fn choice(self, node: Node, choice: &ChoiceSchema) -> Read<usize> {
        let options = &choice.options;
        let Some(position) = options
            .iter()
            .position(|option| node.is_called(option.name))
        else {
            let words = options.iter();
            let words: Vec<Word> = words
                .map(|option| Word {
                    name: option.name,
                    also_called: &option.also_called,
                })
                .collect();
            return Err(self.unknown_word(node, &words, None));
        };

        if let Some(item) = node.field_list().items().next() {
            let message = format!("`{}` takes no further value", options[position].name);
            self.report.error(self.report.span(item.range()), message);
        }
        Ok(position)
    }
}
