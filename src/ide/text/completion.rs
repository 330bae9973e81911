//! What may be typed at a position.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::draft::Draft;
use super::hover::{describe_field, describe_record};
use super::names::{Name, Names, names};
use super::snippet;
use crate::document::path::quoted;
use crate::document::schema::{RecordSchema, Type};
use crate::document::walk::Form;
use crate::document::{Keys, Noise, Record};
use crate::ide::wording::takes;
use crate::syntax::{Item, Node, NodeKind};

/// Of more names than this, only those that hold what is typed are offered, and only so many.
const MOST_NAMES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CompletionKind {
    Field,
    Record,
    Choice,
    Color,
    Name,
    File,
    Folder,
}

#[derive(Debug)]
pub(crate) struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    /// Markdown.
    pub doc: String,
    /// It holds the cursor, and lies within one line.
    pub replaced: Range<usize>,
    pub text: String,
    /// For an editor that takes snippets, in the place of `text`.
    pub snippet: Option<String>,
}

#[derive(Default)]
pub(crate) struct Completions {
    /// The likeliest first. It is for the editor to match them with what is typed.
    pub items: Vec<Completion>,
    /// Whether typing more may bring others.
    pub is_partial: bool,
}

pub(crate) fn complete(draft: Draft, offset: usize) -> Completions {
    let mut offers = Completions::default();
    let Some(cursor) = Cursor::at(draft, offset) else {
        return offers;
    };

    match cursor.token {
        None => offers.add_words(draft, &cursor, offset..offset),
        Some(token) if token.name().is_some() && token.kind() == NodeKind::Word => {
            offers.add_words(draft, &cursor, token.range());
        }
        Some(token) if token.kind() == NodeKind::String => {
            _ = offers.add_in_string(draft, &cursor, token)
        }
        Some(_) => {}
    }

    // `Distort` is both a record and a choice, and an atlas may have a tag and a frame alike.
    let mut seen = FxHashSet::default();
    offers
        .items
        .retain(|item| seen.insert((item.label.clone(), item.kind == CompletionKind::Field)));
    offers
}

impl Completion {
    fn new(label: &str, kind: CompletionKind, replaced: &Range<usize>) -> Self {
        Self {
            label: label.to_owned(),
            kind,
            detail: String::new(),
            doc: String::new(),
            replaced: replaced.clone(),
            text: label.to_owned(),
            snippet: None,
        }
    }
}

impl Completions {
    /// Outside a string. `word` is what has been typed, and may be empty.
    fn add_words(&mut self, draft: Draft, cursor: &Cursor, word: Range<usize>) {
        let holder = cursor.holders.last();
        let form = holder.map_or(Form::Wrong, |holder| holder.form());

        let mut may_be_value = !cursor.is_on_key;
        if let Form::Record(record) = form
            && cursor.may_be_key()
        {
            let items = holder
                .and_then(|holder| holder.brackets())
                .into_iter()
                .flat_map(Node::items);
            let others: Vec<Item> = items
                .filter(|item| item.range().start != word.start || word.is_empty())
                .collect();

            // A value names all of its fields or none.
            let has_names = cursor.is_on_key || others.iter().any(|item| item.key.is_some());
            if has_names || others.is_empty() || record.positional.is_empty() {
                self.add_fields(record, &others, cursor.is_on_key, &word);
            }
            may_be_value &= !has_names;
        }

        let is_entry_name = matches!(form, Form::Map(_)) && cursor.may_be_key();
        if may_be_value && !is_entry_name {
            self.add_values(cursor, matches!(form, Form::Plain(_)), &word);
        }
        if (may_be_value && !is_entry_name) || cursor.use_of_path().is_some() {
            let names = names(draft, cursor, "").unwrap_or_default();
            self.add_names(
                names,
                &draft.text()[word.start..cursor.offset],
                &word,
                |name| quoted(&name.text),
            );
        }
    }

    fn add_fields(
        &mut self,
        record: &RecordSchema,
        stated: &[Item],
        has_colon: bool,
        word: &Range<usize>,
    ) {
        let mut fields = Vec::from_iter(&record.fields);
        fields.retain(|field| !stated.iter().any(|item| item.has_key(field.name)));
        fields.sort_by_key(|field| !field.is_required);

        for field in fields {
            let mut offer = Completion::new(field.name, CompletionKind::Field, word);
            offer.detail = takes(field).replace('`', "");
            offer.doc = describe_field(field);
            if !has_colon {
                offer.text.push_str(": ");
                offer.snippet = Some(snippet::of_field(field));
            }
            self.items.push(offer);
        }
    }

    /// `is_part` is for one number of a vector, which takes `Noise` but no keys.
    fn add_values(&mut self, cursor: &Cursor, is_part: bool, word: &Range<usize>) {
        let value_type = &cursor.site.value_type;
        let alternatives = value_type.plain_alternatives();
        let has_brackets = !word.is_empty() && cursor.site.node.and_then(Node::brackets).is_some();

        for one in &alternatives {
            match one {
                Type::Boolean => {
                    let truths = ["true", "false"]
                        .map(|truth| Completion::new(truth, CompletionKind::Choice, word));
                    self.items.extend(truths);
                }
                Type::Choice(choice) => {
                    for option in &choice().options {
                        self.items.push(Completion {
                            doc: option.doc.clone(),
                            ..Completion::new(option.name, CompletionKind::Choice, word)
                        });
                    }
                }
                _ => {}
            }
        }

        let mut records = value_type.records();
        if matches!(value_type, Type::Keyed(_)) {
            let is_number = |one: &&Type| matches!(one, Type::Number | Type::Range | Type::Size(_));
            records.extend((!is_part).then(Keys::schema));
            records.extend(alternatives.iter().any(is_number).then(Noise::schema));
        }
        for record in records {
            let mut offer = Completion::new(record.tag, CompletionKind::Record, word);
            offer.doc = describe_record(record);
            if !has_brackets && !record.fields.is_empty() {
                offer.text.push_str("()");
                offer.snippet = Some(snippet::of_record(record));
            }
            self.items.push(offer);
        }
    }

    fn add_in_string(&mut self, draft: Draft, cursor: &Cursor, string: Node) -> Option<()> {
        let (text, offset) = (draft.text(), cursor.offset);
        let start = string.range().start + string.text().find('"')? + 1;
        let closing_quote = string
            .decode::<String>()
            .and_then(|_| string.text().rfind('"'));
        let end = closing_quote.map_or(string.range().end, |quote| string.range().start + quote);
        if !(start..=end).contains(&offset) || string.text().contains(['\n', '\r']) {
            return None;
        }

        let written = &text[start..offset];
        let typed = ron::from_str(&format!("\"{written}\"")).unwrap_or_else(|_| written.to_owned());
        let names = names(draft, cursor, &typed)?;

        // In a broken text, the quote that seems to close a string may open the next one.
        let rest = &text[offset..end];
        let is_closed = closing_quote.is_some()
            && !(draft.has_syntax_errors && rest.contains([',', ':', '(', ')']));
        let step_start = written.rfind(names.separators).map_or(0, |at| at + 1);
        let step_rest = if is_closed {
            rest.find(names.separators).unwrap_or(rest.len())
        } else {
            0
        };
        let step = start + step_start..offset + step_rest;

        // The path to a field has more steps to come, as that to a folder has.
        let is_path_root = cursor.use_of_path().is_some() && step_start == 0;
        let is_raw = string.text().starts_with('r');
        self.add_names(names, &written[step_start..], &step, |name| {
            let mut inserted = name.text.clone();
            if !is_raw {
                let literal = quoted(&inserted);
                inserted = literal[1..literal.len() - 1].to_owned();
            }

            let is_folder = name.kind == CompletionKind::Folder;
            if is_folder && text[step.end..].starts_with('/') {
                inserted.pop();
            }
            if !is_closed && !is_folder && !is_path_root {
                inserted.push('"');
            }
            inserted
        });
        Some(())
    }

    fn add_names(
        &mut self,
        names: Names,
        typed: &str,
        replaced: &Range<usize>,
        spell: impl Fn(&Name) -> String,
    ) {
        let mut list = names.list;
        if list.len() > MOST_NAMES {
            let typed = typed.to_lowercase();
            list.retain(|name| name.text.to_lowercase().contains(&typed));
            list.truncate(MOST_NAMES);
            self.is_partial = true;
        }

        for name in list {
            let offer = Completion::new(&name.text, name.kind, replaced);
            self.items.push(Completion {
                text: spell(&name),
                detail: name.detail,
                doc: name.doc,
                ..offer
            });
        }
    }
}
