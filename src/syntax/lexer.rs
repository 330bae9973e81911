//! Text to tokens. Every character that is not white space or a comment is in exactly one.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bracket {
    Round,
    Square,
    Curly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Open(Bracket),
    Close(Bracket),
    Comma,
    Colon,
    /// `..` or `..=`.
    Dots,
    /// A name or a number.
    Word,
    /// A string, raw or not. One that is never closed runs to the end of the text.
    String,
    /// A character, a byte or a byte string.
    OtherLiteral,
    /// One character that starts no token.
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    /// In bytes.
    pub start: usize,
}

impl Token<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end()
    }

    /// Whether it starts with a quote and lacks the closing one.
    pub fn is_open_string(self) -> bool {
        let Some(inside) = self.text.strip_prefix('"') else {
            return false;
        };
        inside.strip_suffix('"').is_none_or(|inside| {
            let backslashes = inside.len() - inside.trim_end_matches('\\').len();
            backslashes % 2 == 1
        })
    }
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    position: usize,
    /// Whether a string without a closing quote on its line is taken to be half typed.
    cuts_strings: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::starting_at(text, 0)
    }

    /// `position` must lie between two tokens.
    pub fn starting_at(text: &'a str, position: usize) -> Self {
        Self {
            text,
            position,
            cuts_strings: false,
        }
    }

    pub fn for_unfinished(text: &'a str) -> Self {
        Self {
            cuts_strings: true,
            ..Self::new(text)
        }
    }

    fn skip_space_and_comments(&mut self) {
        loop {
            let rest = self.text[self.position..].trim_start_matches(is_space);
            self.position = self.text.len() - rest.len();

            self.position += match rest.as_bytes() {
                [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => block_comment_length(rest.as_bytes()),
                _ => return,
            };
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.skip_space_and_comments();
        let start = self.position;
        let rest = &self.text[start..];

        let (kind, length) = match rest.as_bytes() {
            [] => return None,
            [b'(', ..] => (TokenKind::Open(Bracket::Round), 1),
            [b'[', ..] => (TokenKind::Open(Bracket::Square), 1),
            [b'{', ..] => (TokenKind::Open(Bracket::Curly), 1),
            [b')', ..] => (TokenKind::Close(Bracket::Round), 1),
            [b']', ..] => (TokenKind::Close(Bracket::Square), 1),
            [b'}', ..] => (TokenKind::Close(Bracket::Curly), 1),
            [b',', ..] => (TokenKind::Comma, 1),
            [b':', ..] => (TokenKind::Colon, 1),
            [b'.', b'.', b'=', ..] => (TokenKind::Dots, 3),
            [b'.', b'.', ..] => (TokenKind::Dots, 2),
            [b'"', ..] if self.cuts_strings => (TokenKind::String, cut_string_length(rest)),
            _ => literal_or_word(rest),
        };

        let text = &rest[..rest.ceil_char_boundary(length)];
        self.position += text.len();
        Some(Token { kind, text, start })
    }
}

/// The kind and the length of the token that `text` starts with, which is no punctuation.
fn literal_or_word(text: &str) -> (TokenKind, usize) {
    if let Some(length) = string_length(text) {
        return (TokenKind::String, length);
    }
    if let Some(length) = text.strip_prefix('b').and_then(string_length) {
        return (TokenKind::OtherLiteral, 1 + length);
    }

    match text.as_bytes() {
        [b'\'', ..] => (TokenKind::OtherLiteral, quoted_length(text)),
        [b'b', b'\'', ..] => (TokenKind::OtherLiteral, 1 + quoted_length(&text[1..])),
        // A raw name, whose dots are its own.
        [b'r', b'#', ..] => {
            let length = text[2..].find(|c| !is_in_word(c));
            (
                TokenKind::Word,
                length.map_or(text.len(), |length| 2 + length),
            )
        }
        _ => match word_length(text) {
            0 => (TokenKind::Stray, 1),
            length => (TokenKind::Word, length),
        },
    }
}

/// RON's white space, which leaves out the no-break space and its like.
fn is_space(c: char) -> bool {
    matches!(
        c,
        '\t'..='\r' | ' ' | '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}'
    )
}

fn is_in_word(c: char) -> bool {
    unicode_ident::is_xid_continue(c) || matches!(c, '.' | '-' | '+')
}

fn word_length(text: &str) -> usize {
    for (position, c) in text.char_indices() {
        if !is_in_word(c) || (c == '.' && text[position..].starts_with("..")) {
            return position;
        }
    }
    text.len()
}

/// Block comments nest.
fn block_comment_length(bytes: &[u8]) -> usize {
    let mut depth = 0;
    let mut position = 0;
    while position < bytes.len() {
        match &bytes[position..] {
            [b'/', b'*', ..] => {
                depth += 1;
                position += 2;
            }
            [b'*', b'/', ..] if depth == 1 => return position + 2,
            [b'*', b'/', ..] => {
                depth -= 1;
                position += 2;
            }
            _ => position += 1,
        }
    }
    position
}

/// None if `text` starts with no string.
fn string_length(text: &str) -> Option<usize> {
    if text.starts_with('"') {
        return Some(quoted_length(text));
    }

    let after_r = text.strip_prefix('r')?;
    let after_hashes = after_r.trim_start_matches('#');
    let inside = after_hashes.strip_prefix('"')?;
    let closing = format!("\"{}", &after_r[..after_r.len() - after_hashes.len()]);

    let after = inside.split_once(&closing).map_or("", |(_, after)| after);
    Some(text.len() - after.len())
}

/// A string that its line does not close ends before the first comma or closing bracket.
fn cut_string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let mut first_stop = None;
    for (position, byte) in text.bytes().enumerate().skip(1) {
        match byte {
            b'"' if !is_escaped => return position + 1,
            b'\n' | b'\r' => return first_stop.unwrap_or(position),
            b',' | b')' | b']' | b'}' => first_stop = first_stop.or(Some(position)),
            _ => {}
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    first_stop.unwrap_or(text.len())
}

/// Whether a comment is open at the end of `text`, which starts between two tokens.
pub(crate) fn ends_in_comment(text: &str) -> bool {
    let probed = format!("{text} ,");
    let last = Lexer::new(&probed).last();
    last.is_none_or(|token| token.end() < probed.len())
}

/// Up to and with the quote that closes the one that `text` starts with.
fn quoted_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    // Only a character literal can hold its own quote bare.
    if bytes.starts_with(b"'''") {
        return 3;
    }

    let mut position = 1;
    while position < bytes.len() && bytes[position] != bytes[0] {
        position += if bytes[position] == b'\\' { 2 } else { 1 };
    }
    (position + 1).min(bytes.len())
}
