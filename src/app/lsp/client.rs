//! What the editor can do, and what the server says that it can.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::buffer::Encoding;
use super::uri;

pub(super) struct Client {
    pub encoding: Encoding,
    pub takes_snippets: bool,
    pub takes_markdown_in_hover: bool,
    pub takes_markdown_in_completion: bool,
    pub takes_symbol_tree: bool,
    /// Where the paths in a text without a file start.
    pub folder: PathBuf,
}

impl Client {
    /// From the parameters of `initialize`. They are picked out one by one, so that something odd
    /// among the hundreds of others cannot keep the server from starting.
    pub fn new(params: &Value) -> Self {
        let lists = |list: &Value, word: &str| {
            list.as_array()
                .is_some_and(|list| list.contains(&json!(word)))
        };
        let encodings = &params["capabilities"]["general"]["positionEncodings"];
        let text = &params["capabilities"]["textDocument"];
        let item = &text["completion"]["completionItem"];

        let root = params["workspaceFolders"][0]["uri"]
            .as_str()
            .or(params["rootUri"].as_str());
        let folder = root
            .and_then(uri::to_path)
            .or_else(|| std::env::current_dir().ok());
        Self {
            encoding: if lists(encodings, "utf-8") {
                Encoding::Utf8
            } else {
                Encoding::Utf16
            },
            takes_snippets: item["snippetSupport"] == true,
            takes_markdown_in_hover: lists(&text["hover"]["contentFormat"], "markdown"),
            takes_markdown_in_completion: lists(&item["documentationFormat"], "markdown"),
            takes_symbol_tree: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            folder: folder.unwrap_or_default(),
        }
    }

    /// The answer to `initialize`.
    pub fn greeting(&self) -> Value {
        const WHOLE_TEXT: u8 = 1;
        json!({
            "serverInfo": {"name": "sceneview", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": match self.encoding {
                    Encoding::Utf8 => "utf-8",
                    Encoding::Utf16 => "utf-16",
                },
                "textDocumentSync": {"openClose": true, "change": WHOLE_TEXT},
                "completionProvider": {"triggerCharacters": ["\"", "/", "."]},
                "hoverProvider": true,
                "definitionProvider": true,
                "documentSymbolProvider": true,
                "colorProvider": true,
                "codeActionProvider": {"codeActionKinds": ["quickfix"]},
            },
        })
    }
}
