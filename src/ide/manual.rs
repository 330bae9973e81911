//! The manual's tables of fields, kinds and choices, and the test that keeps them current.
//!
//! In `docs/`, the table for a type stands between `<!-- schema: Name -->` and `<!-- end -->`.
//! `UPDATE_DOCS=1 cargo test --lib manual` writes them again.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::catalog::{Declared, declared_types};
use super::wording::{default_in_words, takes};
use crate::document::schema::{FieldSchema, KindsSchema, name_in_words};

const START: &str = "<!-- schema: ";
const END: &str = "<!-- end -->";

/// Writes tables, and notes what they show.
#[derive(Default)]
struct Tables {
    /// Each as `Record.field`, or as the name of a set of kinds or choices.
    shown: BTreeSet<String>,
}

fn field_key(field: &FieldSchema) -> String {
    format!("{}.{}", field.declared_in, field.name)
}

/// Every field once, although several records may include it.
fn all_fields() -> Vec<&'static FieldSchema> {
    let mut seen = BTreeSet::new();
    let mut fields = Vec::new();
    for declared in declared_types() {
        if let Declared::Record(record) = declared {
            fields.extend(
                record
                    .fields
                    .iter()
                    .filter(|field| seen.insert(field_key(field))),
            );
        }
    }
    fields
}

impl Tables {
    fn table(&mut self, name: &str) -> String {
        self.shown.insert(name.to_owned());
        let rows = match declared_types()
            .into_iter()
            .find(|declared| declared.name() == name)
        {
            Some(Declared::Kinds(kinds)) => self.kinds(kinds),
            Some(Declared::Choice(choice)) => {
                let mut rows = vec![format!("| `{name}` | meaning |\n|---|---|")];
                for option in &choice.options {
                    rows.push(format!("| `{}` | {} |", option.name, option.doc));
                }
                rows
            }
            _ => self.own_fields(name),
        };
        assert!(rows.len() > 1, "`{name}` has nothing to show");
        rows.join("\n")
    }

    fn own_fields(&mut self, record: &str) -> Vec<String> {
        let mut rows = vec!["| field | takes | default | meaning |\n|---|---|---|---|".to_owned()];
        for field in all_fields()
            .into_iter()
            .filter(|field| field.declared_in == record)
        {
            self.shown.insert(field_key(field));
            let FieldSchema { name, doc, .. } = field;
            rows.push(format!(
                "| `{name}` | {} | {} | {doc} |",
                takes(field),
                default_in_words(field)
            ));
        }
        rows
    }

    /// A row for each kind, with the fields that it takes without names.
    fn kinds(&mut self, kinds: &KindsSchema) -> Vec<String> {
        let mut rows = vec![format!(
            "| {} | meaning |\n|---|---|",
            name_in_words(kinds.name)
        )];
        for record in kinds.records() {
            let mut meaning = record.doc.clone();
            for name in &record.positional {
                let field = &record.fields[record.position_of(name).unwrap()];
                self.shown.insert(field_key(field));
                let (takes, default) = (takes(field), default_in_words(field));
                meaning += &format!("<br>`{name}` ({takes}; {default}): {}", field.doc);
            }

            let call = match &record.positional[..] {
                [] => record.tag.to_owned(),
                names => format!("{}({})", record.tag, names.join(", ")),
            };
            rows.push(format!("| `{call}` | {meaning} |"));
        }
        rows
    }

    fn fill(&mut self, page: &str) -> String {
        let mut sections = page.split(START);
        let mut filled = sections.next().unwrap().to_owned();
        for section in sections {
            let (name, rest) = section.split_once(" -->").unwrap();
            let (_, after) = rest.split_once(END).unwrap();
            filled += &format!("{START}{name} -->\n{}\n{END}{after}", self.table(name));
        }
        filled
    }
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap();
    let paths = docs.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension() == Some("md".as_ref()))
        .collect()
}

#[test]
fn the_manual_has_every_field_as_it_is_declared() {
    let mut tables = Tables::default();
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let current = tables.fill(&page);
        if page != current {
            assert!(
                std::env::var_os("UPDATE_DOCS").is_some(),
                "{} is stale: run `UPDATE_DOCS=1 cargo test --lib manual`",
                path.display()
            );
            fs::write(&path, current).unwrap();
        }
    }

    let mut wanted: Vec<String> = all_fields().into_iter().map(field_key).collect();
    for declared in declared_types() {
        if !matches!(declared, Declared::Record(_)) {
            wanted.push(declared.name().to_owned());
        }
    }
    wanted.retain(|name| !tables.shown.contains(name));
    assert!(wanted.is_empty(), "no table in docs/ shows {wanted:?}");
}
