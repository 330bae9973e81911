//! Turning a "did you mean" into a change to the text.

use std::ops::Range;

use super::cursor::Cursor;
use super::draft::Draft;
use crate::base::diagnostic::Fix;
use crate::document::assign;
use crate::document::path::{Assignment, Step, quoted};
use crate::document::walk::Typed;
use crate::syntax::{self, Node, NodeKind};

pub(crate) struct QuickFix {
    pub title: String,
    pub replaced: Range<usize>,
    pub text: String,
}

/// `marked` is where the fault is. None if the name at fault is not there, but in another file.
pub(crate) fn quick_fix(draft: Draft, marked: Range<usize>, fix: &Fix) -> Option<QuickFix> {
    let change = |meant: &str, (replaced, text)| QuickFix {
        title: format!("Change to `{meant}`"),
        replaced,
        text,
    };

    match fix {
        Fix::Replace(meant) => Some(change(meant, (marked, meant.clone()))),
        Fix::Respell { wrong, meant } => Some(change(meant, respell(draft, marked, wrong, meant)?)),
        Fix::RespellFile { wrong, meant } => {
            let respelt = tokens_in(draft, marked).into_iter().find_map(|token| {
                let path: String = token.decode()?;
                let folder = path.strip_suffix(wrong)?;
                let is_whole = folder.is_empty() || folder.ends_with(['/', '\\']);
                is_whole.then(|| (token.range(), quoted(&format!("{folder}{meant}"))))
            });
            Some(change(meant, respelt?))
        }
        Fix::RenameField(meant) => Some(change(meant, rename_field(draft, marked, meant)?)),
        Fix::MoveField {
            wrong,
            outer,
            inner,
        } => {
            let cursor = Cursor::at(draft, marked.start)?;
            let (replaced, text) = match cursor.use_of_path() {
                Some(_) => respell(draft, marked, wrong, &format!("{outer}.{inner}"))?,
                None => difference(draft.text(), &move_field(draft, &cursor, outer, inner)?),
            };
            let title = format!("Make it the `{inner}` of `{outer}`");
            Some(QuickFix {
                title,
                replaced,
                text,
            })
        }
    }
}

/// The words and strings that lie within `range`, in the order of the text.
fn tokens_in(draft: Draft<'_>, range: Range<usize>) -> Vec<Node<'_>> {
    let overlaps = |node: &Node| node.range().start < range.end && range.start < node.range().end;
    let mut tokens = Vec::new();
    let mut waiting = vec![draft.root];
    while let Some(node) = waiting.pop() {
        match node.kind() {
            NodeKind::Word | NodeKind::String => tokens.push(node),
            _ => waiting.extend(node.children().filter(overlaps)),
        }
    }
    tokens.reverse();
    tokens
}

fn respell(
    draft: Draft,
    marked: Range<usize>,
    wrong: &str,
    meant: &str,
) -> Option<(Range<usize>, String)> {
    let tokens = tokens_in(draft, marked);
    let says_it = |token: &&Node| token.decode::<String>().is_some_and(|text| text == wrong);
    if let Some(string) = tokens.iter().find(says_it) {
        return Some((string.range(), quoted(meant)));
    }

    let [token] = tokens[..] else { return None };
    if token.text() == wrong {
        return Some((token.range(), meant.to_owned()));
    }

    // One step of a field path.
    let mut path: String = token.decode()?;
    let is_step = |start: &usize| {
        let (before, after) = (&path[..*start], &path[start + wrong.len()..]);
        (before.is_empty() || before.ends_with(['.', '/', '"']))
            && (after.is_empty() || after.starts_with(['.', '[', '"']))
    };
    let start = path
        .rmatch_indices(wrong)
        .map(|(start, _)| start)
        .find(is_step)?;
    path.replace_range(start..start + wrong.len(), meant);
    Some((token.range(), quoted(&path)))
}

fn rename_field(draft: Draft, value: Range<usize>, meant: &str) -> Option<(Range<usize>, String)> {
    // Just inside the value, which is on it or between its brackets.
    let cursor = Cursor::at(draft, draft.text().ceil_char_boundary(value.start + 1))?;
    let mut sites = cursor.holders.iter().chain([&cursor.site]);
    let key = sites
        .find(|site| site.node.is_some_and(|node| node.range() == value))?
        .key?;

    match key.decode::<String>() {
        Some(path) => Some((
            key.range(),
            quoted(&format!("{}.{meant}", path.rsplit_once('.')?.0)),
        )),
        None => Some((key.range(), meant.to_owned())),
    }
}

/// The whole text, with the field whose key the cursor is on moved. None if `outer` cannot take
/// it, or states it already.
fn move_field(draft: Draft, cursor: &Cursor, outer: &str, inner: &str) -> Option<String> {
    let (key, value) = (cursor.site.key?, cursor.site.node?);
    let item = cursor
        .holders
        .last()?
        .brackets()?
        .items()
        .find(|item| item.range().start == key.range().start)?;

    let mut steps: Vec<Step> = cursor
        .holders
        .iter()
        .skip(1)
        .map(|site| site.step.clone())
        .collect();
    steps.extend([outer, inner].map(|name| Step::Name(name.to_owned())));
    if Typed::scene(draft.root).at(&steps).is_some() {
        return None;
    }

    let mut text = draft.text().to_owned();
    text.replace_range(with_separator(draft.text(), item.range()), "");
    let path = String::from_iter(steps.iter().map(Step::to_string));
    let assignment: Assignment = format!("scene{path}={}", value.text()).parse().ok()?;

    let splice = assign(syntax::parse(&text).root()?, &assignment).ok()?;
    text.replace_range(splice.range, &splice.text);
    Some(text)
}

/// An item with the comma and the space that would be left over without it.
fn with_separator(text: &str, item: Range<usize>) -> Range<usize> {
    const BLANKS: [char; 2] = [' ', '\t'];
    let before = text[..item.start].trim_end_matches(BLANKS);

    let Some(after) = text[item.end..].trim_start().strip_prefix(',') else {
        return before.strip_suffix(',').map_or(item.start, str::len)..item.end;
    };
    let after = after.trim_start_matches(BLANKS);
    let next_line = after.strip_prefix("\r\n").or(after.strip_prefix('\n'));
    match next_line {
        Some(next_line) if before.ends_with('\n') => before.len()..text.len() - next_line.len(),
        Some(_) => before.len()..text.len() - after.len(),
        None => item.start..text.len() - after.len(),
    }
}

/// The one change that makes `new` of `old`. It starts and ends where a position can stand.
fn difference(old: &str, new: &str) -> (Range<usize>, String) {
    let shared_bytes = |pairs: &mut dyn Iterator<Item = (&str, &str)>| -> usize {
        pairs
            .take_while(|(a, b)| a == b)
            .map(|(line, _)| line.len())
            .sum()
    };

    let start = shared_bytes(&mut old.split_inclusive('\n').zip(new.split_inclusive('\n')));
    let [old_lines, new_lines] = [old, new].map(|text| text[start..].split_inclusive('\n').rev());
    let end = shared_bytes(&mut old_lines.zip(new_lines));
    (
        start..old.len() - end,
        new[start..new.len() - end].to_owned(),
    )
}
