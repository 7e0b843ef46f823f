//! What a word is, and where it is defined.

use super::Analysis;
use super::mentions::{Role, Symbol};
use super::signature::Signature;
use super::values::Value;
use crate::base::source::Span;
use crate::syntax::ast::{Expr, ExprKind, StmtKind};

/// How many other names for a thing are seen through.
const MOST_ALIASES: usize = 8;

/// A longer value is not shown.
const LONGEST_VALUE: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Function,
    Type,
    Module,
    Variable,
    Key,
}

#[derive(Debug)]
pub struct Description {
    pub kind: Kind,
    /// One line, such as `split(text [sep] max=null)`.
    pub signature: String,
    /// Its declaration in a Rust module.
    pub rust: Option<String>,
    /// Its comment.
    pub doc: Option<String>,
    pub topic: Option<Topic>,
}

/// A name of the library, to look up in its manual.
#[derive(Debug)]
pub struct Topic {
    /// `None` for the prelude.
    pub module: Option<String>,
    /// The definition that it is a key in, such as `os` or `File`.
    pub owner: Option<String>,
    /// Empty for the module itself.
    pub name: String,
}

impl<'a> Analysis<'a> {
    pub fn hover(&self, offset: u32) -> Option<(Span, Description)> {
        let mention = self.mention_at(self.cursor(offset))?;
        let symbol = *self.symbols(mention).first()?;
        Some((mention.span, self.describe(symbol)))
    }

    /// A name that a pattern takes from a module is defined in that module.
    pub fn definition(&self, offset: u32) -> Option<Span> {
        let symbol = *self
            .symbols(self.mention_at(self.cursor(offset))?)
            .first()?;
        let origins = std::iter::successors(Some(symbol), |&it| self.taken_from(it));
        origins
            .take(MOST_ALIASES)
            .filter_map(|it| self.place_of(it))
            .last()
    }

    fn place_of(&self, symbol: Symbol<'a>) -> Option<Span> {
        if let Symbol::Module(id) = symbol {
            let module = self.resolved.module(id);
            let file = module.rust_file.unwrap_or(module.file);
            let (start, end) = (0, 0);
            return Some(Span { file, start, end });
        }
        let in_axol = || {
            self.written_at(symbol)
                .filter(|&at| self.facade_at(at).is_none())
        };
        self.rust_item(symbol).map(|(_, at)| at).or_else(in_axol)
    }

    /// The key that a variable's pattern takes.
    fn taken_from(&self, symbol: Symbol<'a>) -> Option<Symbol<'a>> {
        let mention = self.mention_at(self.written_at(symbol)?)?;
        let is_taken = matches!(mention.role, Role::Taken(..));
        is_taken.then(|| self.symbols(mention).get(1).copied())?
    }

    /// What it is another name for.
    fn aliased(&self, symbol: Symbol<'a>) -> Option<Symbol<'a>> {
        let Some(value) = self.written_value(symbol) else {
            return self.taken_from(symbol);
        };
        match (
            self.resolved.imported(value),
            self.value(value)?,
            &value.kind,
        ) {
            (Some(module), ..) => Some(Symbol::Module(module)),
            (.., ExprKind::Name(_) | ExprKind::Read { .. }) => self
                .symbols(self.mention_at(value.span.after())?)
                .first()
                .copied(),
            _ => None,
        }
    }

    /// What stands after its `=`, if it is set only there.
    pub(super) fn written_value(&self, symbol: Symbol<'a>) -> Option<&'a Expr> {
        match symbol {
            Symbol::Variable(id) => match self.index.variables[id].statements[..] {
                [only] if matches!(only.kind, StmtKind::Assign { .. }) => Some(only.value()),
                _ => None,
            },
            Symbol::Prelude(name) => Some(self.index.prelude.get(name)?.value()),
            Symbol::Key(keyed) => Some(keyed.value),
            Symbol::InRust { .. } | Symbol::Module(_) => None,
        }
    }

    pub(super) fn describe(&self, symbol: Symbol<'a>) -> Description {
        let (name, value) = (self.name_of(symbol), self.value_of(symbol));
        let pattern = value.and_then(|it| self.patterns(it).first().copied());
        let kind = match (value, symbol) {
            (Some(Value::Module(_)), _) => Kind::Module,
            (Some(Value::Type(_)), _) => Kind::Type,
            (Some(value), _) if value.body().is_some() || pattern.is_some() => Kind::Function,
            (_, Symbol::Prelude("up" | "return" | "pause" | "break" | "continue" | "import")) => {
                Kind::Function
            }
            (_, Symbol::Prelude(name)) if name.starts_with(char::is_uppercase) => Kind::Type,
            (_, Symbol::Key(_) | Symbol::InRust { .. }) => Kind::Key,
            _ => Kind::Variable,
        };
        let signature = match (pattern, kind) {
            (Some(pattern), _) => Signature::of(name, pattern, self.sources).label,
            (None, Kind::Function) => format!("{name}(...)"),
            _ => self.as_set(symbol).unwrap_or(name.into()),
        };
        let aliases = std::iter::successors(Some(symbol), |&it| self.aliased(it));
        let aliases = Vec::from_iter(aliases.take(MOST_ALIASES));
        let rust = aliases.iter().find_map(|&it| self.rust_item(it));
        let comment = aliases.iter().find_map(|&it| self.comment(it));
        Description {
            kind,
            signature,
            rust: rust.map(|(item, _)| item.declaration.clone()),
            doc: comment.or_else(|| rust?.0.doc.clone()),
            topic: aliases.iter().find_map(|&it| self.topic(it)),
        }
    }

    /// `name=value`, with the value or the default that the program gives it, if that is short.
    fn as_set(&self, symbol: Symbol<'a>) -> Option<String> {
        let default = || {
            let Symbol::Variable(id) = symbol else {
                return None;
            };
            let variable = &self.index.variables[id];
            let StmtKind::Unbox { pattern, .. } = &variable.statements[0].kind else {
                return None;
            };
            let binding = pattern
                .bindings()
                .find(|it| it.name.span == variable.name.span)?;
            binding.default.as_ref()
        };
        let value = self.written_value(symbol).or_else(default)?;
        // How the library works a value out is its own affair.
        let is_literal = matches!(
            value.kind,
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Str(_)
        );
        let code = self.sources.text(value.span);
        let is_plain = code.len() <= LONGEST_VALUE
            && !code.contains('\n')
            && (is_literal || !self.resolved.is_library(value.span));
        is_plain.then(|| format!("{}={code}", self.name_of(symbol)))
    }

    fn comment(&self, symbol: Symbol<'a>) -> Option<String> {
        let at = match symbol {
            Symbol::Prelude(name) if !self.index.prelude.contains_key(name) => {
                return built_in(name).map(String::from);
            }
            // The comment on `box.name=value` stands above the whole statement.
            Symbol::Key(keyed) => match self.parent_of(keyed.value.span)? {
                statement if statement.expr().is_none() => statement.span(),
                _ => keyed.span,
            },
            _ => self.written_at(symbol)?,
        };
        let comments = &self.module_at(at)?.comments;
        comments.doc(&self.source(at.file).text, at.start)
    }

    fn topic(&self, symbol: Symbol<'a>) -> Option<Topic> {
        let (file, owner, name) = match (symbol, self.written_at(symbol)) {
            (Symbol::Prelude(name), _) if built_in(name).is_some() => return None,
            (Symbol::Prelude(name), _) => (None, None, name),
            (Symbol::Module(id), _) => (Some(self.resolved.module(id).file), None, ""),
            (
                Symbol::InRust {
                    module,
                    owner,
                    name,
                },
                _,
            ) => (Some(self.resolved.module(module).file), Some(owner), name),
            (_, at) => {
                let at = at.filter(|&at| self.resolved.is_library(at))?;
                let top = self.top_statement(at)?.names().next()?;
                let owner = (top.span != at).then_some(&*top.text);
                if owner.is_some() && matches!(symbol, Symbol::Variable(_)) {
                    return None;
                }
                (
                    self.index.module_of(at.file).map(|_| at.file),
                    owner,
                    self.name_of(symbol),
                )
            }
        };
        let module = match file {
            Some(file) => Some(crate::link::built_in_module(&self.source(file).path)?.into()),
            None => None,
        };
        Some(Topic {
            module,
            owner: owner.map(String::from),
            name: name.into(),
        })
    }
}

/// The names that belong to the language, and so are not in the library's manual.
fn built_in(name: &str) -> Option<&'static str> {
    Some(match name {
        "true" | "false" => "A boolean.",
        "null" => "No value. It is what a missing key gives.",
        "$" => {
            "The arguments of this function. A block of `if`, `loop` and their like sees those around it."
        }
        "$me" => "The box that this function was read from.",
        "$here" => "This scope. Its `.box` holds its variables.",
        "$outer" => "The scope that this function is written in. `.key` is this function's name.",
        "$caller" => {
            "The scope that called this function. `.key` is the name that the result gets."
        }
        "import" => "Gives the names that a module sets. The path is a string literal.",
        _ => return None,
    })
}
