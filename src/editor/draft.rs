//! A scene's text with the edits that have been made in the window, and their history.
//!
//! The text is all there is to an edit: the picture comes from loading it, and saving writes it.
//! Both it and the file's are always valid RON.

use std::sync::Arc;

use super::edits::Edit;
use super::save::write_over;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::error::Outcome;
use crate::base::limits;
use crate::document::check_text;
use crate::document::merge::{Difference, Winner, differences, merge};
use crate::io::files::Source;
use crate::io::output::Transaction;
use crate::scene::{Scene, Unsaved};
use crate::syntax;

pub(crate) struct Draft {
    /// As it was last read or written.
    file: Arc<Source>,
    text: Arc<str>,
    /// With the latest last.
    undo: Vec<Step>,
    redo: Vec<Step>,
    /// The edit that made the last step, while the drag that it belongs to goes on.
    under_way: Option<Edit>,
}

struct Step {
    before: Arc<str>,
    after: Arc<str>,
}

fn check(source: &Source) -> Result<()> {
    check_text(source, &syntax::parse(&source.text)).map(|_| ())
}

impl Draft {
    /// None if the file is not valid RON.
    pub fn new(file: Arc<Source>) -> Option<Self> {
        check(&file).ok()?;
        Some(Self {
            text: file.text.as_str().into(),
            file,
            undo: Vec::new(),
            redo: Vec::new(),
            under_way: None,
        })
    }

    pub fn file(&self) -> &Source {
        &self.file
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn is_saved(&self) -> bool {
        *self.text == self.file.text
    }

    /// For a load that is to show the edits.
    pub fn unsaved(&self) -> Option<Unsaved> {
        (!self.is_saved()).then(|| Unsaved {
            file: self.file.clone(),
            text: self.text.clone(),
        })
    }

    pub fn unsaved_edits(&self) -> Vec<Difference> {
        differences(&self.file.text, &self.text)
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    /// `scene` is the one that `edit` counts objects in. Until `end_drag`, an edit of the same
    /// values takes this one's place, so that a drag is one step and keeps the style it met.
    pub fn edit(&mut self, scene: &Scene, edit: Edit) -> Result<()> {
        let goes_on = self
            .under_way
            .as_ref()
            .is_some_and(|last| last.is_replaced_by(&edit));
        if !goes_on {
            self.end_drag();
        }

        let before = match self.undo.last().filter(|_| goes_on) {
            Some(step) => step.before.clone(),
            None => self.text.clone(),
        };
        edit.check_is_not_from_flag(scene)?;
        let after = edit.applied_to(&before, scene)?;
        self.check_result(&after)?;

        if goes_on {
            self.undo.pop();
        }
        self.push(before, after.into());
        self.under_way = Some(edit);
        Ok(())
    }

    pub fn is_dragging(&self) -> bool {
        self.under_way.is_some()
    }

    pub fn end_drag(&mut self) {
        if self.under_way.take().is_some() {
            self.undo.pop_if(|step| step.before == step.after);
        }
    }

    fn push(&mut self, before: Arc<str>, after: Arc<str>) {
        if before != after {
            self.redo.clear();
        }
        self.text = after.clone();
        self.undo.push(Step { before, after });

        let mut bytes: usize = self.undo.iter().map(|step| step.before.len()).sum();
        while self.undo.len() > 1
            && (self.undo.len() > limits::UNDO_STEPS || bytes > limits::UNDO_BYTES)
        {
            bytes -= self.undo.remove(0).before.len();
        }
    }

    fn check_result(&self, text: &str) -> Result<()> {
        check(&self.file.with_text(text)).map_err(|error| {
            Diagnostic::error(format!("the result would not parse: {}", error.message))
        })
    }

    /// These two return what had to stay, as the file has changed it since.
    pub fn undo(&mut self) -> Vec<Difference> {
        self.end_drag();
        let Some(Step { before, after }) = self.undo.pop() else {
            return Vec::new();
        };
        let (old, kept) = self.carry(&after, before);
        self.redo.push(Step {
            before: self.text.clone(),
            after: old,
        });
        kept
    }

    pub fn redo(&mut self) -> Vec<Difference> {
        self.end_drag();
        let Some(Step { before, after }) = self.redo.pop() else {
            return Vec::new();
        };
        let (old, kept) = self.carry(&before, after);
        self.undo.push(Step {
            before: old,
            after: self.text.clone(),
        });
        kept
    }

    /// Makes in the text the edits that lead `from` one text `to` another. Returns the old text,
    /// and the edits that could not be made.
    fn carry(&mut self, from: &str, to: Arc<str>) -> (Arc<str>, Vec<Difference>) {
        if *self.text == *from {
            return (std::mem::replace(&mut self.text, to), Vec::new());
        }

        let merged = merge(from, &to, &self.text, Winner::Theirs);
        if self.check_result(&merged.text).is_err() {
            return (self.text.clone(), differences(from, &to));
        }
        let old = std::mem::replace(&mut self.text, merged.text.into());
        (old, merged.conflicts)
    }

    /// Takes in a new version of the file, and returns the edits that it overrules. One undo brings
    /// those back. It fails if the file is not valid RON, and the edits then wait for one that is.
    pub fn follow(&mut self, file: Arc<Source>) -> Result<Vec<Difference>> {
        // Only its encoding can have changed, and a drag goes on.
        if file.text == self.file.text {
            self.file = file;
            return Ok(Vec::new());
        }
        check(&file)?;
        self.end_drag();

        let join = |winner| merge(&self.file.text, &self.text, &file.text, winner);
        let mut theirs = join(Winner::Theirs);
        if self.check_result(&theirs.text).is_err() {
            theirs.text.clone_from(&file.text);
            theirs.conflicts = self.unsaved_edits();
        }

        if theirs.conflicts.is_empty() {
            self.text = theirs.text.into();
        } else {
            let ours = Some(join(Winner::Ours).text).filter(|text| self.check_result(text).is_ok());
            let ours = ours.map_or(self.text.clone(), Arc::from);
            self.push(ours, theirs.text.into());
        }
        self.file = file;
        Ok(theirs.conflicts)
    }

    /// It fails if the file has changed since it was last followed.
    pub fn save(&mut self) -> Outcome<()> {
        self.end_drag();
        Transaction::alone(|transaction| write_over(&self.file, &self.text, transaction))?;
        self.file = Arc::new(self.file.with_text(&self.text));
        Ok(())
    }
}

#[cfg(test)]
mod tests;
