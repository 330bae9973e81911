//! Messages in and out, each after a header that gives its length.
//!
//! `lsp_server::Connection` is not used: it ends at the first message that it cannot read, and takes
//! as much memory as a header claims.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::json;

const LENGTH_HEADER: &str = "content-length:";

pub(super) enum Incoming {
    Message(Message),
    Unreadable(String),
    End,
}

pub(super) fn receive(input: &mut impl BufRead) -> Incoming {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if !matches!(input.read_until(b'\n', &mut line), Ok(1..)) {
            return Incoming::End;
        }

        // What a wrong length has left of the last message stands before the header, on its line.
        let line = String::from_utf8_lossy(&line).to_lowercase();
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse::<u64>().ok();
        } else if line.trim().is_empty() {
            break;
        }
    }
    let Some(length) = length else {
        return Incoming::Unreadable("the header has no Content-Length".into());
    };

    let mut body = Vec::new();
    if input.take(length).read_to_end(&mut body).is_err() || (body.len() as u64) < length {
        return Incoming::End;
    }
    match serde_json::from_slice(&body) {
        Ok(message) => Incoming::Message(message),
        Err(error) => Incoming::Unreadable(error.to_string()),
    }
}

/// Any thread may send. If the editor has gone, the input ends too, so a failure needs no word.
pub(super) fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

/// It has a null for its id, which a `Message` cannot hold.
pub(super) fn send_parse_error(reason: &str) {
    let error = json!({"code": ErrorCode::ParseError as i32, "message": reason});
    let body = json!({"jsonrpc": "2.0", "id": null, "error": error}).to_string();

    let mut output = io::stdout().lock();
    let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len());
    let _ = output.flush();
}
