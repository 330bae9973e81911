//! Each request about a text, from the protocol's terms to those of `ide::text` and back.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec4;
use lsp_server::ErrorCode;
use lsp_types as lsp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::buffer::Buffer;
use super::checker::{Buffers, Checked, overlay_of};
use super::client::Client;
use super::uri;
use crate::ide::text::{
    self, AssetNames, Completion, CompletionKind, Definition, Draft, Symbol, SymbolKind,
};
use crate::io::files::{Files, plain_path, real_path};

pub(super) type Answer = Result<Value, Refusal>;

#[derive(Debug)]
pub(super) struct Refusal {
    pub code: ErrorCode,
    pub reason: String,
}

impl Refusal {
    pub fn new(code: ErrorCode, reason: impl ToString) -> Self {
        let reason = reason.to_string();
        Self { code, reason }
    }
}

pub(super) struct Question<'a> {
    pub client: &'a Client,
    pub buffers: &'a Buffers,
    /// The text that it is about, if that is open.
    pub buffer: Option<&'a Buffer>,
    pub checked: Option<Arc<Checked>>,
}

/// A question about a text that is a scene.
struct Asked<'a> {
    question: &'a Question<'a>,
    buffer: &'a Buffer,
    draft: Draft<'a>,
}

impl Question<'_> {
    pub fn answer(&self, method: &str, params: Value) -> Answer {
        match method {
            "textDocument/completion" => self.reply(params, completion),
            "textDocument/hover" => self.reply(params, hover),
            "textDocument/definition" => self.reply(params, definition),
            "textDocument/documentSymbol" => self.reply(params, symbols),
            "textDocument/documentColor" => self.reply(params, colors),
            "textDocument/colorPresentation" => self.reply(params, color_presentations),
            "textDocument/codeAction" => self.reply(params, quick_fixes),
            _ => Err(Refusal::new(
                ErrorCode::MethodNotFound,
                format!("sceneview has no `{method}`"),
            )),
        }
    }

    /// A text that is no scene gets an empty answer.
    fn reply<P: DeserializeOwned, R: Default + Serialize>(
        &self,
        params: Value,
        handler: fn(&Asked, P) -> R,
    ) -> Answer {
        let params = serde_json::from_value(params)
            .map_err(|error| Refusal::new(ErrorCode::InvalidParams, error))?;
        let Some(buffer) = self.buffer.filter(|buffer| buffer.is_scene) else {
            return Ok(json!(R::default()));
        };

        let mut files = Files::default();
        files.set_overlay(overlay_of(self.buffers));
        let no_assets = AssetNames::default();
        let assets = self
            .checked
            .as_ref()
            .map_or(&no_assets, |checked| &checked.assets);

        let result = Draft::ask(&buffer.source, &files, assets, |draft| {
            handler(
                &Asked {
                    question: self,
                    buffer,
                    draft,
                },
                params,
            )
        });
        Ok(json!(result.unwrap_or_default()))
    }
}

/// The text reads well enough as it is where Markdown is not shown.
fn markup(value: String, takes_markdown: bool) -> lsp::MarkupContent {
    let kind = if takes_markdown {
        lsp::MarkupKind::Markdown
    } else {
        lsp::MarkupKind::PlainText
    };
    lsp::MarkupContent { kind, value }
}

fn completion(asked: &Asked, at: lsp::TextDocumentPositionParams) -> lsp::CompletionList {
    let offers = text::complete(asked.draft, asked.buffer.offset(at.position));
    let items = offers.items.into_iter().enumerate();
    lsp::CompletionList {
        is_incomplete: offers.is_partial,
        items: items
            .map(|(rank, offer)| completion_item(asked, rank, offer))
            .collect(),
        ..Default::default()
    }
}

fn completion_item(asked: &Asked, rank: usize, offer: Completion) -> lsp::CompletionItem {
    let client = asked.question.client;
    let snippet = offer.snippet.filter(|_| client.takes_snippets);
    let doc =
        (!offer.doc.is_empty()).then(|| markup(offer.doc, client.takes_markdown_in_completion));

    lsp::CompletionItem {
        // Without it, Neovim takes the list as matched already.
        filter_text: Some(offer.label.clone()),
        label: offer.label,
        kind: Some(match offer.kind {
            CompletionKind::Field => lsp::CompletionItemKind::Field,
            CompletionKind::Record => lsp::CompletionItemKind::Struct,
            CompletionKind::Choice => lsp::CompletionItemKind::EnumMember,
            CompletionKind::Color => lsp::CompletionItemKind::Color,
            CompletionKind::Name => lsp::CompletionItemKind::Reference,
            CompletionKind::File => lsp::CompletionItemKind::File,
            CompletionKind::Folder => lsp::CompletionItemKind::Folder,
        }),
        detail: (!offer.detail.is_empty()).then_some(offer.detail),
        documentation: doc.map(lsp::Documentation::MarkupContent),
        sort_text: Some(format!("{rank:04}")),
        insert_text_format: snippet.is_some().then_some(lsp::InsertTextFormat::Snippet),
        text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(lsp::TextEdit {
            range: asked.buffer.range(offer.replaced),
            new_text: snippet.unwrap_or(offer.text),
        })),
        ..Default::default()
    }
}

fn hover(asked: &Asked, at: lsp::TextDocumentPositionParams) -> Option<lsp::Hover> {
    let (text, word) = text::hover(asked.draft, asked.buffer.offset(at.position))?;
    let content = markup(text, asked.question.client.takes_markdown_in_hover);
    Some(lsp::Hover {
        contents: lsp::Contents::MarkupContent(content),
        range: Some(asked.buffer.range(word)),
    })
}

fn definition(asked: &Asked, at: lsp::TextDocumentPositionParams) -> Option<lsp::Location> {
    let (path, excerpt) = match text::definition(asked.draft, asked.buffer.offset(at.position))? {
        Definition::Text(excerpt) => (excerpt.source.path.clone(), Some(excerpt)),
        Definition::File(path) => (path, None),
    };

    // An editor knows an open file only by the spelling that it gave.
    let others = asked.question.buffers.values().map(Arc::as_ref);
    let real = real_path(&path);
    let is_it = |buffer: &&Buffer| real_path(&buffer.source.path) == real;
    let open = [asked.buffer].into_iter().chain(others).find(is_it);
    let uri = open.map_or_else(
        || uri::from_path(&plain_path(&path)),
        |open| open.uri.clone(),
    );

    let range = match (excerpt, open) {
        (None, _) => lsp::Range::default(),
        (Some(excerpt), Some(open)) => open.range(excerpt.range),
        (Some(excerpt), None) => {
            let encoding = asked.question.client.encoding;
            Buffer::new(uri.clone(), path, 0, &excerpt.source.text, encoding).range(excerpt.range)
        }
    };
    Some(lsp::Location { uri, range })
}

fn symbols(asked: &Asked, _: lsp::DocumentSymbolParams) -> Vec<Value> {
    let sections = text::outline(asked.draft);
    if asked.question.client.takes_symbol_tree {
        return symbol_tree(asked.buffer, &sections);
    }

    let mut list = Vec::new();
    list_symbols(asked.buffer, &sections, None, &mut list);
    list
}

fn symbol_kind(symbol: &Symbol) -> lsp::SymbolKind {
    match symbol.kind {
        SymbolKind::Section => lsp::SymbolKind::Namespace,
        SymbolKind::Camera => lsp::SymbolKind::Variable,
        SymbolKind::Atlas => lsp::SymbolKind::Array,
        SymbolKind::Material => lsp::SymbolKind::Constant,
        SymbolKind::Object => lsp::SymbolKind::Object,
    }
}

// Symbols are written as JSON, since their types cannot be made without a deprecated field.
fn symbol_tree(buffer: &Buffer, symbols: &[Symbol]) -> Vec<Value> {
    let entry = |symbol: &Symbol| {
        let mut entry = json!({
            "name": symbol.name,
            "detail": symbol.tag,
            "kind": symbol_kind(symbol),
            "range": buffer.range(symbol.range.clone()),
            "selectionRange": buffer.range(symbol.heading.clone()),
        });
        entry["children"] = symbol_tree(buffer, &symbol.children).into();
        entry
    };
    symbols.iter().map(entry).collect()
}

fn list_symbols(buffer: &Buffer, symbols: &[Symbol], holder: Option<&str>, list: &mut Vec<Value>) {
    for symbol in symbols {
        list.push(json!({
            "name": symbol.name,
            "kind": symbol_kind(symbol),
            "location": {"uri": buffer.uri, "range": buffer.range(symbol.range.clone())},
            "containerName": holder.unwrap_or_default(),
        }));
        list_symbols(buffer, &symbol.children, Some(&symbol.name), list);
    }
}

fn colors(asked: &Asked, _: lsp::DocumentColorParams) -> Vec<lsp::ColorInformation> {
    let swatch = |(range, color): (_, Vec4)| {
        let [red, green, blue, alpha] = color.to_array();
        lsp::ColorInformation {
            range: asked.buffer.range(range),
            color: lsp::Color {
                red,
                green,
                blue,
                alpha,
            },
        }
    };
    text::colors(asked.draft).into_iter().map(swatch).collect()
}

fn color_presentations(
    asked: &Asked,
    params: lsp::ColorPresentationParams,
) -> Vec<lsp::ColorPresentation> {
    let lsp::Color {
        red,
        green,
        blue,
        alpha,
    } = params.color;
    let written = &asked.buffer.source.text[asked.buffer.bytes(params.range)];

    let presentation = |label: String| lsp::ColorPresentation {
        text_edit: Some(lsp::TextEdit {
            range: params.range,
            new_text: label.clone(),
        }),
        label,
        ..Default::default()
    };
    let spellings = text::color_spellings(written, Vec4::new(red, green, blue, alpha));
    spellings.into_iter().map(presentation).collect()
}

/// Those of the faults on the lines that are asked about.
fn quick_fixes(asked: &Asked, params: lsp::CodeActionParams) -> Vec<lsp::CodeAction> {
    let Asked {
        question,
        buffer,
        draft,
    } = *asked;
    let is_current = |checked: &&Arc<Checked>| checked.buffer.source.text == buffer.source.text;
    let is_wanted = |kind: &lsp::CodeActionKind| {
        matches!(
            kind,
            lsp::CodeActionKind::QuickFix | lsp::CodeActionKind::Empty
        )
    };
    let wants_fixes = params
        .context
        .only
        .is_none_or(|kinds| kinds.iter().any(is_wanted));
    let Some(checked) = question
        .checked
        .as_ref()
        .filter(is_current)
        .filter(|_| wants_fixes)
    else {
        return Vec::new();
    };

    let lines = params.range.start.line..=params.range.end.line;
    let mut actions = Vec::new();
    for problem in &checked.problems {
        if lines.contains(&problem.shown.range.start.line)
            && let Some(fix) = &problem.fix
            && let Some(fix) = text::quick_fix(draft, problem.marked.clone(), fix)
        {
            let edit = lsp::TextEdit {
                range: buffer.range(fix.replaced),
                new_text: fix.text,
            };
            actions.push(lsp::CodeAction {
                title: fix.title,
                kind: Some(lsp::CodeActionKind::QuickFix),
                diagnostics: Some(vec![problem.shown.clone()]),
                is_preferred: Some(true),
                edit: Some(lsp::WorkspaceEdit {
                    changes: Some(HashMap::from([(buffer.uri.clone(), vec![edit])])),
                    ..Default::default()
                }),
                ..Default::default()
            });
        }
    }
    actions
}
