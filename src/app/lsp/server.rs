//! The life of a session, and the texts that are open in it.

use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    TextDocumentContentChangeEvent as Change, Uri,
};
use serde_json::{Value, from_value};
use xxhash_rust::xxh3::xxh3_64;

use super::buffer::Buffer;
use super::checker::{Buffers, Checker};
use super::client::Client;
use super::requests::{Answer, Question, Refusal};
use super::{transport, uri};
use crate::io::output::to_stderr;

#[derive(Default)]
pub(super) enum Server {
    #[default]
    Waiting,
    Running(Session),
    ShutDown,
}

pub(super) struct Session {
    client: Client,
    buffers: Buffers,
    checker: Checker,
}

impl Server {
    pub fn is_shut_down(&self) -> bool {
        matches!(self, Self::ShutDown)
    }

    /// Breaks at `exit`.
    pub fn take(&mut self, message: Message) -> ControlFlow<()> {
        match (message, &mut *self) {
            (Message::Request(Request { id, method, params }), _) => {
                // A fault of the program then costs one answer, and not the editor's session.
                let answer = panic::catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
                let failed = |_| Err(Refusal::new(ErrorCode::InternalError, "sceneview failed"));
                transport::send(match answer.unwrap_or_else(failed) {
                    Ok(result) => Response::new_ok(id, result),
                    Err(Refusal { code, reason }) => Response::new_err(id, code as i32, reason),
                });
            }
            (Message::Notification(note), _) if note.method == "exit" => {
                return ControlFlow::Break(());
            }
            (Message::Notification(Notification { method, params }), Self::Running(session)) => {
                if let Err(error) = session.note(&method, params) {
                    to_stderr(format_args!("warning: cannot read `{method}`: {error}"));
                }
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        match (&*self, method) {
            (Self::Waiting, "initialize") => {
                let client = Client::new(&params);
                let greeting = client.greeting();
                let checker = Checker::start(client.encoding)
                    .map_err(|error| Refusal::new(ErrorCode::InternalError, error))?;
                let buffers = Buffers::new();
                *self = Self::Running(Session {
                    client,
                    buffers,
                    checker,
                });
                Ok(greeting)
            }
            (Self::Waiting, _) => Err(Refusal::new(
                ErrorCode::ServerNotInitialized,
                "`initialize` comes first",
            )),
            (Self::Running(_), "initialize") => Err(Refusal::new(
                ErrorCode::InvalidRequest,
                "`initialize` comes once",
            )),
            (Self::Running(_), "shutdown") => {
                *self = Self::ShutDown;
                Ok(Value::Null)
            }
            (Self::Running(session), _) => {
                let uri = Uri::from(params["textDocument"]["uri"].as_str().unwrap_or_default());
                let question = Question {
                    client: &session.client,
                    buffers: &session.buffers,
                    buffer: session.buffers.get(&uri).map(Arc::as_ref),
                    checked: session.checker.latest(&uri),
                };
                question.answer(method, params)
            }
            (Self::ShutDown, _) => Err(Refusal::new(
                ErrorCode::InvalidRequest,
                "only `exit` follows `shutdown`",
            )),
        }
    }
}

impl Session {
    fn note(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        match method {
            "textDocument/didOpen" => {
                let opened = from_value::<DidOpenTextDocumentParams>(params)?.text_document;
                self.set_text(&opened.uri, opened.version, &opened.text);
            }
            "textDocument/didChange" => {
                let changed: DidChangeTextDocumentParams = from_value(params)?;
                let document = changed.text_document;
                for change in changed.content_changes {
                    self.change(
                        &document.text_document_identifier.uri,
                        document.version,
                        change,
                    );
                }
            }
            "textDocument/didClose" => {
                let closed: DidCloseTextDocumentParams = from_value(params)?;
                self.buffers.remove(&closed.text_document.uri);
            }
            _ => return Ok(()),
        }
        self.checker.update(&self.buffers);
        Ok(())
    }

    /// The server asks for whole texts, but a part is understood too.
    fn change(&mut self, uri: &Uri, version: i32, change: Change) {
        let Some(buffer) = self.buffers.get(uri) else {
            return;
        };
        let text = match change {
            Change::TextDocumentContentChangeWholeDocument(whole) => whole.text,
            Change::TextDocumentContentChangePartial(part) => {
                let mut text = buffer.source.text.clone();
                text.replace_range(buffer.bytes(part.range), &part.text);
                text
            }
        };
        self.set_text(uri, version, &text);
    }

    fn set_text(&mut self, uri: &Uri, version: i32, text: &str) {
        if text.len() >= u32::MAX as usize {
            self.buffers.remove(uri);
            return;
        }
        let buffer = Buffer::new(
            uri.clone(),
            self.path_of(uri),
            version,
            text,
            self.client.encoding,
        );
        self.buffers.insert(uri.clone(), Arc::new(buffer));
    }

    /// A text without a file stands in the editor's folder, under a name that no file has.
    fn path_of(&self, uri: &Uri) -> PathBuf {
        let uri: &str = uri.as_ref();
        let named = uri::to_path(uri).filter(|path| path.file_name().is_some() && !path.is_dir());
        named.unwrap_or_else(|| {
            let name = format!("untitled-{:016x}.ron", xxh3_64(uri.as_bytes()));
            self.client.folder.join(name)
        })
    }
}
