//! What may be written at a place.

use std::path::Path;

use foldhash::HashSet;

use super::Analysis;
use super::describe::{Description, Kind, Topic};
use super::mentions::{Mention, Role, Symbol, keyed_parameters};
use super::values::Value;
use crate::base::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Item};
use crate::syntax::{continues_name, is_name};

const PLACEHOLDER: &str = "yetToBeWritten";

#[derive(Debug)]
pub struct Completions {
    /// What has been typed of the word so far.
    pub typed: Span,
    /// The likeliest first.
    pub choices: Vec<Completion>,
}

#[derive(Debug)]
pub struct Completion {
    pub text: String,
    pub description: Description,
}

/// The text to analyse for completion and for help with a call. `x.`, `x|` and `f(key=` are errors, or
/// run on into the next line; with a name at the cursor, the parser itself tells what belongs there.
pub fn with_placeholder(text: &str, offset: u32) -> String {
    let (before, after) = text.split_at(offset as usize);
    let follows_value = before.ends_with(|it| continues_name(it) || "$)]}\"".contains(it));
    let inserted = match after.chars().next() {
        // A bracket that is still open ends with its line, and must hold the cursor.
        None | Some('\n') if follows_value => " ",
        _ if follows_value => "",
        _ => PLACEHOLDER,
    };
    let starts_value = !follows_value && after.starts_with(['$', '"', '[', '{']);
    [before, inserted, if starts_value { " " } else { "" }, after].concat()
}

impl<'a> Analysis<'a> {
    pub fn completions(&self, offset: u32) -> Option<Completions> {
        let mention = self.mention_at(self.cursor(offset))?;
        let mut typed = Span {
            end: offset,
            ..mention.span
        };
        let mut choices = match mention.role {
            Role::Read => self.for_name(mention),
            Role::Member(source) | Role::Taken(_, source) => {
                self.offer(self.members(self.value(source)?), "")
            }
            Role::ArgumentKey(callee) => self.offer(self.argument_keys(callee, mention.span), ""),
            Role::Path(_) if offset > typed.start => {
                typed.start += 1;
                return self.for_path(typed);
            }
            Role::Set | Role::BoxKey(..) | Role::Path(_) => return None,
        };
        let wants_hooks = matches!(mention.role, Role::Read) || mention.text.starts_with('$');
        choices.retain(|it| wants_hooks || !it.text.starts_with('$'));
        Some(Completions { typed, choices })
    }

    fn offer(&self, symbols: Vec<Symbol<'a>>, suffix: &str) -> Vec<Completion> {
        let named = symbols.into_iter().filter(|&it| is_name(self.name_of(it)));
        let offered = named.map(|symbol| Completion {
            text: format!("{}{suffix}", self.name_of(symbol)),
            description: self.describe(symbol),
        });
        offered.collect()
    }

    fn for_name(&self, Mention { span, .. }: Mention<'a>) -> Vec<Completion> {
        let mut visible = self.visible(span);
        let parent = self.parent_of(span).and_then(|parent| parent.expr());
        match parent.map(|parent| &parent.kind) {
            Some(ExprKind::Call {
                callee,
                piped: true,
                ..
            }) if callee.span == span => {
                visible.retain(|&symbol| self.may_follow_pipe(symbol));
                let mut choices = self.offer(visible, "");
                choices.sort_by_key(|it| it.description.kind != Kind::Function);
                choices
            }
            Some(ExprKind::Call { callee, args, .. })
                if span.start > callee.span.end
                    && args
                        .iter()
                        .any(|it| matches!(it, Item::Positional(it) if it.span == span)) =>
            {
                let given = HashSet::from_iter(args.iter().filter_map(|it| it.key()?.as_str()));
                let mut keys = self.argument_keys(callee, span);
                keys.retain(|&key| !given.contains(self.name_of(key)));
                let mut choices = self.offer(keys, "=");
                choices.extend(self.offer(visible, ""));
                choices
            }
            _ => self.offer(visible, ""),
        }
    }

    /// The variables from the inside out, then the prelude.
    fn visible(&self, at: Span) -> Vec<Symbol<'a>> {
        let scopes = self.resolved.scopes_around(at).enumerate();
        let variables = scopes.flat_map(|(steps_out, scope)| {
            let all = self.resolved.program.scopes[scope]
                .variables
                .iter()
                .copied();
            all.filter(move |&id| {
                let variable = &self.index.variables[id];
                steps_out > 0
                    || variable.last_before(at).is_some()
                    || variable.is_unboxed_around(at)
            })
        });
        let prelude = self.index.prelude_names().into_iter().map(Symbol::Prelude);
        let mut seen = HashSet::from_iter(["_"]);
        let all = variables.map(Symbol::Variable).chain(prelude);
        all.filter(|&it| seen.insert(self.name_of(it))).collect()
    }

    /// Whether it may take a positional argument, or hold functions that do.
    fn may_follow_pipe(&self, symbol: Symbol<'a>) -> bool {
        let Some(value) = self.value_of(symbol) else {
            let is_data = |it: &Expr| {
                !matches!(
                    it.kind,
                    ExprKind::Name(_) | ExprKind::Read { .. } | ExprKind::Call { .. }
                )
            };
            return match symbol {
                Symbol::Prelude(_) => self.describe(symbol).kind != Kind::Variable,
                _ => !self.written_value(symbol).is_some_and(is_data),
            };
        };
        let is_function = |it: Option<Value>| it.and_then(Value::body).is_some();
        match (self.patterns(value).first(), value) {
            (Some(it), _) => !it.pos.written.is_empty() || it.rest.is_some(),
            (None, Value::Literal(_)) if value.body().is_none() => self
                .members(value)
                .into_iter()
                .any(|it| is_function(self.value_of(it))),
            _ => true,
        }
    }

    /// The keys that a call of `callee` takes. For `up`, they are the variables in sight of `at`.
    fn argument_keys(&self, callee: &'a Expr, at: Span) -> Vec<Symbol<'a>> {
        if self.index.prelude_name(callee) == Some("up") {
            let mut variables = self.visible(at);
            variables.retain(|it| matches!(it, Symbol::Variable(_)));
            return variables;
        }
        let patterns = self.value(callee).map(|it| self.patterns(it));
        let mut seen = HashSet::default();
        (patterns.into_iter().flatten().flat_map(keyed_parameters))
            .filter(|name| seen.insert(&name.text))
            .filter_map(|name| self.variable_set(&name.text, name.span))
            .map(Symbol::Variable)
            .collect()
    }

    /// The modules that the string of an `import` may name.
    fn for_path(&self, typed: Span) -> Option<Completions> {
        let written = self.sources.text(typed);
        let module = |text: String, topic| Completion {
            description: Description {
                kind: Kind::Module,
                signature: format!("import(\"{text}\")"),
                rust: None,
                doc: None,
                topic,
            },
            text,
        };
        let mut choices = Vec::new();
        if !written.starts_with(['.', '/']) {
            choices.extend(
                self.linker
                    .package_names()
                    .map(|it| module(it.into(), None)),
            );
            choices.extend(axol_stdlib::MODULES.iter().map(|it| {
                let (owner, name) = (None, String::new());
                module(
                    it.name.into(),
                    Some(Topic {
                        module: Some(it.name.into()),
                        owner,
                        name,
                    }),
                )
            }));
        }
        let folder = written.rfind('/').map_or("./", |at| &written[..=at]);
        let own = self.real_path(self.file())?;
        for path in self.linker.files.list(&own.parent()?.join(folder)) {
            let Some(name) = path.file_name().and_then(|it| it.to_str()) else {
                continue;
            };
            let is_module = Path::new(name)
                .extension()
                .is_some_and(|it| it == "axol" || it == "rs");
            let is_plain = !name.starts_with('.') && !name.contains(['"', '\\', '{']);
            if is_plain && path != own && (is_module || path.is_dir()) {
                let end = if is_module { "" } else { "/" };
                choices.push(module(format!("{folder}{name}{end}"), None));
            }
        }
        Some(Completions { typed, choices })
    }
}
