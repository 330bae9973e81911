//! Tokens to a tree. It never fails: it notes an error, and goes on as was most likely meant.

use std::iter::Peekable;
use std::ops::Range;

use super::lexer::{Bracket, Lexer, Token, TokenKind};
use super::tree::{NodeKind, Slot, SyntaxError, Tree};

/// Past either of these the text is not worth the memory that its tree would take.
const MOST_DEPTH: usize = 1 << 16;
const MOST_ERRORS: usize = 1000;

/// What may come next between a pair of brackets.
#[derive(Clone, Copy)]
enum Expect {
    /// After the opening bracket or a comma.
    Item,
    /// After a colon.
    Value,
    /// After the value at this index, which a colon would make a key.
    ColonOrComma(usize),
    /// After the value of a key.
    Comma,
}

/// A bracket that is not closed yet.
struct Open {
    bracket: Bracket,
    index: usize,
    /// Whether the two nodes before it are a `Named` and its word.
    is_named: bool,
    /// What comes next outside it.
    outer: Expect,
    /// Of its line.
    indent: usize,
}

struct Parser<'a> {
    tokens: Peekable<Lexer<'a>>,
    tree: Tree<'a>,
    open: Vec<Open>,
    expect: Expect,
    /// Of the last token taken.
    end: usize,
    /// How many round brackets the indentation may still close.
    unclosed: usize,
    /// Of the current line. It is followed only while there are `unclosed` brackets.
    indent: usize,
}

/// `text` must be shorter than 4 GiB.
pub(crate) fn parse(text: &str) -> Tree<'_> {
    parse_tokens(text, Lexer::new(text), 0)
}

/// As `parse`, for a text that is being typed. If that is broken, a string ends on its own line,
/// and the indentation closes the brackets that nothing else does, so that the rest keeps its shape.
pub(crate) fn parse_unfinished(text: &str) -> Tree<'_> {
    let mut unclosed = 0_isize;
    let mut first_open_string = None;
    for token in Lexer::for_unfinished(text) {
        match token.kind {
            TokenKind::Open(Bracket::Round) => unclosed += 1,
            TokenKind::Close(Bracket::Round) => unclosed -= 1,
            TokenKind::String if token.is_open_string() => {
                _ = first_open_string.get_or_insert(token)
            }
            _ => {}
        }
    }

    // A valid string may span lines too, and is then followed by punctuation.
    let next = first_open_string.and_then(|open| Lexer::starting_at(text, open.start).nth(1));
    let ends_item = |next: Token| {
        matches!(
            next.kind,
            TokenKind::Comma | TokenKind::Colon | TokenKind::Close(_)
        )
    };
    if next.is_some_and(ends_item) {
        let tree = parse(text);
        if tree.errors.is_empty() {
            return tree;
        }
    }
    parse_tokens(text, Lexer::for_unfinished(text), unclosed.max(0) as usize)
}

fn parse_tokens<'a>(text: &'a str, tokens: Lexer<'a>, unclosed: usize) -> Tree<'a> {
    let mut parser = Parser {
        tokens: tokens.peekable(),
        tree: Tree {
            text,
            slots: Vec::new(),
            errors: Vec::new(),
            is_complete: true,
            depth: 0,
        },
        open: Vec::new(),
        expect: Expect::Item,
        end: 0,
        unclosed,
        indent: 0,
    };
    parser.skip_attributes();

    while let Some(token) = parser.tokens.next() {
        if parser.open.len() >= MOST_DEPTH || parser.tree.errors.len() >= MOST_ERRORS {
            parser.tree.is_complete = false;
            break;
        }
        if parser.unclosed > 0 {
            parser.follow_indentation(token);
        }
        parser.take(token);
    }

    parser.end_item();
    while !parser.open.is_empty() {
        parser.abandon_bracket();
    }
    parser.tree
}

impl<'a> Parser<'a> {
    /// Steps over lines such as `#![enable(implicit_some)]`.
    fn skip_attributes(&mut self) {
        while self.tokens.next_if(|token| token.text == "#").is_some() {
            self.tokens
                .find(|token| token.kind == TokenKind::Close(Bracket::Square));
        }
    }

    /// A line that starts no further in than the line of a round bracket is outside that bracket.
    fn follow_indentation(&mut self, token: Token) {
        let gap = &self.tree.text[self.end.min(token.start)..token.start];
        let Some((_, indentation)) = gap.rsplit_once('\n') else {
            return;
        };
        self.indent = indentation.len();

        // A closing bracket stands level with the line that it closes.
        let is_closing = matches!(token.kind, TokenKind::Close(_));
        let level = self.indent + usize::from(is_closing);
        while self.unclosed > 0
            && let [_, .., open] = &self.open[..]
            && open.bracket == Bracket::Round
            && level <= open.indent
        {
            self.end_item();
            self.abandon_bracket();
            self.unclosed -= 1;
        }
    }

    fn take(&mut self, token: Token<'a>) {
        match token.kind {
            TokenKind::Comma => self.comma(token),
            TokenKind::Colon => self.colon(token),
            TokenKind::Close(bracket) => self.close(token, bracket),
            TokenKind::Open(bracket) => {
                self.start_value(token);
                self.open_bracket(token, bracket, false);
            }
            TokenKind::Word => {
                self.start_value(token);
                self.word(token);
            }
            TokenKind::Dots => {
                self.start_value(token);
                self.range(None, token);
            }
            TokenKind::String => {
                self.start_value(token);
                self.push(NodeKind::String, token.range());
            }
            TokenKind::OtherLiteral => {
                self.start_value(token);
                self.push(NodeKind::Other, token.range());
            }
            TokenKind::Stray => {
                self.error(token.range(), "unexpected character");
                self.start_value(token);
                self.push(NodeKind::Other, token.range());
            }
        }
        self.end = self.end.max(token.end());
    }

    fn error(&mut self, range: Range<usize>, message: &'static str) {
        self.tree.errors.push(SyntaxError { range, message });
    }

    /// Adds a node without children, and returns its index.
    fn push(&mut self, kind: NodeKind, range: Range<usize>) -> usize {
        let index = self.tree.slots.len();
        self.tree.slots.push(Slot {
            kind,
            is_key: false,
            is_unclosed: false,
            start: range.start as u32,
            end: range.end as u32,
            after: index as u32 + 1,
        });
        self.end = self.end.max(range.end);
        index
    }

    /// Gives a node all that has been pushed since.
    fn finish(&mut self, index: usize) {
        let after = self.tree.slots.len() as u32;
        let slot = &mut self.tree.slots[index];
        slot.end = self.end as u32;
        slot.after = after;
    }

    fn next_if(&mut self, kind: TokenKind) -> Option<Token<'a>> {
        self.tokens.next_if(|token| token.kind == kind)
    }

    /// Call before the first node of the value that starts with `token` is pushed.
    fn start_value(&mut self, token: Token) {
        // In `rate: speed: 2` the value of `rate` is still to be typed.
        let is_key = self
            .tokens
            .peek()
            .is_some_and(|next| next.kind == TokenKind::Colon);
        match self.expect {
            Expect::Item => {}
            Expect::Value if is_key => self.end_item(),
            Expect::Value => {
                self.expect = Expect::Comma;
                return;
            }
            Expect::ColonOrComma(_) | Expect::Comma => {
                self.error(token.range(), "expected a comma")
            }
        }
        self.expect = Expect::ColonOrComma(self.tree.slots.len());
    }

    /// Gives a key that has no value a missing one.
    fn end_item(&mut self) {
        if matches!(self.expect, Expect::Value) {
            self.error(self.end..self.end, "expected a value");
            self.push(NodeKind::Missing, self.end..self.end);
        }
        self.expect = Expect::Item;
    }

    fn comma(&mut self, token: Token) {
        if matches!(self.expect, Expect::Item) || self.open.is_empty() {
            self.error(token.range(), "unexpected comma");
        }
        self.end_item();
    }

    fn colon(&mut self, token: Token) {
        match self.expect {
            Expect::ColonOrComma(key) if !self.open.is_empty() => {
                self.tree.slots[key].is_key = true;
                self.expect = Expect::Value;
            }
            _ => self.error(token.range(), "unexpected colon"),
        }
    }

    fn word(&mut self, word: Token<'a>) {
        if let Some(dots) = self.next_if(TokenKind::Dots) {
            self.range(Some(word), dots);
        } else if let Some(bracket) = self.next_if(TokenKind::Open(Bracket::Round)) {
            self.push(NodeKind::Named, word.range());
            self.push(NodeKind::Word, word.range());
            self.open_bracket(bracket, Bracket::Round, true);
        } else {
            self.push(NodeKind::Word, word.range());
        }
    }

    fn range(&mut self, low: Option<Token>, dots: Token) {
        let start = low.unwrap_or(dots).start;
        let index = self.push(NodeKind::Range, start..dots.end());
        match low {
            Some(low) => self.push(NodeKind::Word, low.range()),
            None => self.push(NodeKind::Missing, start..start),
        };
        match self.next_if(TokenKind::Word) {
            Some(high) => self.push(NodeKind::Word, high.range()),
            None => self.push(NodeKind::Missing, dots.end()..dots.end()),
        };
        self.finish(index);
    }

    fn open_bracket(&mut self, token: Token, bracket: Bracket, is_named: bool) {
        let kind = match bracket {
            Bracket::Round => NodeKind::Tuple,
            Bracket::Square => NodeKind::List,
            Bracket::Curly => NodeKind::Map,
        };
        let index = self.push(kind, token.range());
        let outer = std::mem::replace(&mut self.expect, Expect::Item);
        self.open.push(Open {
            bracket,
            index,
            is_named,
            outer,
            indent: self.indent,
        });
        self.tree.depth = self.tree.depth.max(self.open.len());
    }

    fn close(&mut self, token: Token, bracket: Bracket) {
        let Some(depth) = self.open.iter().rposition(|open| open.bracket == bracket) else {
            return self.error(token.range(), "this bracket closes nothing");
        };

        self.end_item();
        while self.open.len() > depth + 1 {
            self.abandon_bracket();
        }
        self.end = token.end();
        self.pop_bracket();
    }

    fn abandon_bracket(&mut self) {
        if let Some(open) = self.open.last() {
            let slot = &mut self.tree.slots[open.index];
            slot.is_unclosed = true;
            let start = slot.start as usize;
            self.error(start..start + 1, "this bracket is never closed");
        }
        self.pop_bracket();
    }

    fn pop_bracket(&mut self) {
        let Some(open) = self.open.pop() else { return };
        self.finish(open.index);
        if open.is_named {
            self.finish(open.index - 2);
        }
        self.expect = open.outer;
    }
}
