//! Gives a thing another name, or says why that might change what the program does.

use super::Analysis;
use super::mentions::{Mention, Role, Symbol};
use super::references::Family;
use super::tree::nodes;
use super::values::signature;
use crate::base::source::{Position, Span};
use crate::resolve::program::{Scope, ScopeId, VariableId};
use crate::syntax::ast::{ExprKind, Pattern};
use crate::syntax::is_name;

type Refusal = String;

impl<'a> Analysis<'a> {
    /// The word at `offset`, if it is the user's to rename.
    pub fn renamable(&self, offset: u32) -> Result<Span, Refusal> {
        let (asked, _) = self.to_rename(offset)?;
        Ok(asked.span)
    }

    /// The places at which to write `new`.
    pub fn rename(&self, offset: u32, new: &str) -> Result<Vec<Span>, Refusal> {
        let (asked, family) = self.to_rename(offset)?;
        if !is_name(new) || new.starts_with('$') {
            return Err(format!(
                "`{new}` is not a name: write a letter or `_`, then letters, digits and `_`"
            ));
        }
        if new == asked.text {
            return Ok(Vec::new());
        }
        if let Some(taken) = self.clash(&family, new) {
            return Err(format!(
                "`{new}` already means something else, at {}",
                self.shown(taken)
            ));
        }
        Ok(family.mentions.iter().map(|it| it.span).collect())
    }

    fn to_rename(&self, offset: u32) -> Result<(Mention<'a>, Family<'a>), Refusal> {
        let asked = self.mention_at(self.cursor(offset));
        let asked = asked.filter(|it| !matches!(it.role, Role::Path(_)));
        let asked = asked.ok_or("there is no name here")?;
        let (name, family) = (asked.text, self.family(asked));
        if family.symbols.is_empty() {
            return Err(format!("cannot tell where this `{name}` is defined"));
        }
        let is_editable = |at: Span| self.module_at(at).is_some_and(|it| it.is_editable);
        let is_own = |&symbol: &Symbol<'a>| self.written_at(symbol).is_some_and(is_editable);
        if name.starts_with('$') || !family.symbols.iter().all(is_own) {
            return Err(format!(
                "`{name}` belongs to the library, to a package or to a Rust file"
            ));
        }
        let mut damaged = self.all_files().flat_map(|it| &it.damaged);
        if let Some(&lines) = damaged.find(|&&it| self.sources.text(it).contains(name)) {
            return Err(format!(
                "first mend the syntax error at {}",
                self.shown(lines)
            ));
        }
        match self.doubt(&family, name) {
            Some(at) => Err(format!(
                "`{name}` is also a key, and which box or function has it at {} shows only when the program runs",
                self.shown(at)
            )),
            None => Ok((asked, family)),
        }
    }

    /// A place that may or may not have to change with the family.
    fn doubt(&self, family: &Family<'a>, name: &str) -> Option<Span> {
        let mut is_parameter = false;
        for mention in &family.mentions {
            let Role::Taken(pattern, source) = mention.role else {
                continue;
            };
            match self.function_with(pattern) {
                // Whatever calls a block chooses the keys.
                Some(function) if function.position.is_block() && !function.is_maker => {
                    return Some(mention.span);
                }
                Some(_) => is_parameter = true,
                None if self.value(source).is_none() => return Some(mention.span),
                None => {}
            }
        }
        let is_key = family.symbols.iter().any(|&it| self.is_key_of_a_value(it));
        let unknown = family.unknown.iter().find(|it| match it.role {
            Role::ArgumentKey(_) => is_parameter,
            _ => is_key,
        });
        (unknown.map(|it| it.span)).or_else(|| is_key.then(|| self.key_in_quotes(name))?)
    }

    /// A module's variable is one too, if the module is passed around.
    fn is_key_of_a_value(&self, symbol: Symbol<'a>) -> bool {
        let Symbol::Variable(id) = symbol else {
            return true;
        };
        let (scope, modules) = (
            self.index.variables[id].scope,
            &self.resolved.program.modules,
        );
        modules.iter().any(|it| it.scope == scope && it.is_exposed)
    }

    /// A call such as `box|get("name")`.
    fn key_in_quotes(&self, name: &str) -> Option<Span> {
        let own = self.all_files().filter(|it| !it.is_library);
        own.flat_map(|it| nodes(&it.body)).find_map(|node| {
            let ExprKind::Call { callee, args, .. } = &node.expr()?.kind else {
                return None;
            };
            let takes_key = matches!(
                self.index.prelude_name(callee)?,
                "get" | "set" | "has" | "del"
            );
            let key = args.get(1)?.value();
            (takes_key && key.as_str() == Some(name)).then_some(key.span)
        })
    }

    /// The function whose arguments `pattern` unboxes.
    pub(super) fn function_with(&self, pattern: &Pattern) -> Option<&'a Scope> {
        let name = &pattern.bindings().next()?.name;
        let variable = &self.index.variables[self.variable_set(&name.text, name.span)?];
        let is_signature = signature(variable.body)?.span == pattern.span;
        is_signature.then(|| &self.resolved.program.scopes[variable.scope])
    }

    /// A place where `new` would meet the family.
    fn clash(&self, family: &Family<'a>, new: &str) -> Option<Span> {
        let variables = Vec::from_iter(family.symbols.iter().filter_map(|it| match it {
            Symbol::Variable(id) => Some(*id),
            _ => None,
        }));
        let scope_of = |id: VariableId| self.index.variables[id].scope;
        let is_theirs = |scope: ScopeId| variables.iter().any(|&it| scope_of(it) == scope);
        // A variable called `new`, between a place in `scope` and the family's own.
        let nearer = |scope| {
            let scopes = &self.resolved.program.scopes;
            let outward =
                Vec::from_iter(std::iter::successors(Some(scope), |&it| scopes[it].parent));
            let home = outward.iter().position(|&it| is_theirs(it))?;
            Some(
                outward[..=home]
                    .iter()
                    .find_map(|&it| self.index.variable_in(it, new)),
            )
        };
        let hides_them = family.mentions.iter().find_map(|mention| {
            let other = match mention.role {
                Role::Member(of) => *self.members_named(self.value(of)?, new).first()?,
                Role::BoxKey(literal, _) => {
                    *self.members_named(self.made_from(literal), new).first()?
                }
                _ => Symbol::Variable(nearer(self.index.reading(mention.span)?.scope)??),
            };
            self.written_at(other).or(Some(mention.span))
        });
        let is_hidden_by_them = |mention: &Mention<'a>| {
            let reading = self.index.reading(mention.span).map(|it| it.scope);
            let is_read = matches!(mention.role, Role::Read);
            let scope = reading
                .or_else(|| is_read.then(|| self.resolved.scopes_around(mention.span).next())?);
            match scope.and_then(nearer) {
                Some(None) => true,
                // It may be read before its own scope sets it.
                Some(Some(own)) => {
                    is_read && !self.symbols(*mention).contains(&Symbol::Variable(own))
                }
                None => false,
            }
        };
        hides_them.or_else(|| self.spelt(new).find(is_hidden_by_them).map(|it| it.span))
    }

    fn shown(&self, at: Span) -> String {
        let file = self.source(at.file);
        let Position { line, column } = file.position(at.start);
        format!("{}:{line}:{column}", file.path)
    }
}
