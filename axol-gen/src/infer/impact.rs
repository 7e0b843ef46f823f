//! What running some code may do.

use crate::ir::code::{Effects, Var};

#[derive(Clone, Debug, Default)]
pub(super) struct Impact {
    effects: Effects,
    waits: bool,
    /// The marks that a yield may be on its way to.
    pub marks: Vec<Var>,
    /// The marks that it may open, and that a yield may then stop at.
    pub opens: Vec<Var>,
}

impl Impact {
    pub fn of(effects: Effects) -> Self {
        Self {
            effects,
            ..Self::default()
        }
    }

    pub fn waiting() -> Self {
        Self {
            waits: true,
            ..Self::of(Effects::FAILS | Effects::ACTS)
        }
    }

    pub fn effects(&self) -> Effects {
        match self.waits || !self.marks.is_empty() {
            true => self.effects | Effects::PAUSES,
            false => self.effects,
        }
    }

    pub fn add_effects(&mut self, effects: Effects) {
        self.effects |= effects;
    }

    pub fn remove_effects(&mut self, effects: Effects) {
        self.effects -= effects;
    }

    /// Adds what `other` may do, and says whether any of it is new.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let summary = |it: &Self| (it.effects, it.waits, it.marks.len(), it.opens.len());
        let before = summary(self);
        self.effects |= other.effects;
        self.waits |= other.waits;
        add_tokens(&mut self.marks, &other.marks);
        add_tokens(&mut self.opens, &other.opens);
        before != summary(self)
    }

    /// Leaves the code under a mark, and says whether a yield may stop there.
    pub fn close_mark(&mut self, token: Var) -> bool {
        let is_sought = self.marks.contains(&token);
        // If the code under it can open it again, a yield may be on its way to an outer run.
        if is_sought && !self.opens.contains(&token) {
            self.marks.retain(|&mark| mark != token);
            self.opens.push(token);
        }
        is_sought
    }
}

fn add_tokens(tokens: &mut Vec<Var>, more: &[Var]) {
    if !more.is_empty() {
        tokens.extend(more);
        tokens.sort();
        tokens.dedup();
    }
}
