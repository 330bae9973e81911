//! What the schema says about the word under the pointer, as Markdown.

use std::ops::Range;

use super::cursor::Cursor;
use super::draft::Draft;
use crate::base::suggest::quoted_list;
use crate::document::schema::{FieldSchema, RecordSchema, Type};
use crate::document::walk::Form;
use crate::ide::wording::{default_in_words, takes};

/// The text, and the word that it is about.
pub(crate) fn hover(draft: Draft, offset: usize) -> Option<(String, Range<usize>)> {
    let cursor = Cursor::at(draft, offset)?;
    let token = cursor.token?;

    let text = match cursor.site.form() {
        Form::Record(record) if !cursor.is_on_key => describe_record(record),
        Form::Plain(Type::Choice(choice)) if !cursor.is_on_key => {
            let option = choice()
                .options
                .iter()
                .find(|one| token.is_called(one.name))?;
            format!("`{}`\n\n{}", option.name, option.doc)
        }
        _ => describe_field(cursor.site.field?),
    };
    Some((text, token.range()))
}

pub(super) fn describe_field(field: &FieldSchema) -> String {
    let FieldSchema { name, doc, .. } = field;
    let default = match field.default {
        Some(default) => format!("The default is `{default}`."),
        None => format!("It is {}.", default_in_words(field)),
    };
    let keys = if field.value_type.takes_keys() {
        " It takes keys."
    } else if field.value_type.is_numeric() {
        " It takes no keys."
    } else {
        ""
    };
    let mut text = format!("`{name}`: {}\n\n{doc}\n\n{default}{keys}", takes(field));

    for one in field.value_type.plain_alternatives() {
        if let Type::Kinds(kinds) = one {
            let tags: Vec<&str> = kinds().records().map(|record| record.tag).collect();
            text += &format!("\n\nThe kinds are {}.", quoted_list(&tags));
        }
    }
    text
}

pub(super) fn describe_record(record: &RecordSchema) -> String {
    let brackets = match &record.positional[..] {
        _ if record.fields.is_empty() => String::new(),
        [] => "(...)".to_owned(),
        names => format!("({})", names.join(", ")),
    };

    let mut text = format!("`{}{brackets}`\n\n{}\n", record.tag, record.doc);
    for field in &record.fields {
        if field.is_required || record.positional.contains(&field.name) {
            let FieldSchema { name, doc, .. } = field;
            text += &format!(
                "\n- `{name}` ({}; {}): {doc}",
                takes(field),
                default_in_words(field)
            );
        }
    }
    text.trim_end().to_owned()
}
