//! `sceneview lsp`: the Language Server Protocol on standard input and output.
//!
//! One thread reads messages and answers each at once, from the text alone. Scenes are loaded on
//! another, so that no asset holds up an answer.

mod buffer;
mod checker;
mod client;
mod diagnostics;
mod requests;
mod server;
mod transport;
mod uri;

use std::io;

use server::Server;
use transport::Incoming;

use crate::base::error::Status;

pub(crate) fn run() -> Status {
    let mut input = io::stdin().lock();
    let mut server = Server::default();

    loop {
        match transport::receive(&mut input) {
            Incoming::Message(message) => {
                if server.take(message).is_break() {
                    break;
                }
            }
            Incoming::Unreadable(reason) => transport::send_parse_error(&reason),
            Incoming::End => break,
        }
    }

    // The protocol asks for the exit code 1 unless `shutdown` came first.
    if server.is_shut_down() {
        Status::Done
    } else {
        Status::Differs
    }
}

#[cfg(test)]
mod tests;
