//! A compiled pattern.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use axol_rt::Error;
use axol_rt::abi::bridge::Layout;
use regex_automata::meta::{Cache, Regex};
use regex_automata::util::captures::Captures;
use regex_automata::{Anchored, Input, Match};
use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Hir, HirKind};

use super::{ascii, explain};
use crate::memo::Memo;

/// How large an automaton may be.
const MAX_BYTES: usize = 32 << 20;

thread_local!(static PATTERNS: Memo<Pattern> = Memo::new());

pub struct Pattern {
    source: Box<str>,
    tree: Hir,
    /// The named groups and their numbers, in order.
    names: Vec<(Box<str>, usize)>,
    /// The keys of a match: those names, and `$at`.
    pub layout: Layout,
    for_ascii: OnceCell<RefCell<Engine>>,
    for_unicode: OnceCell<RefCell<Engine>>,
}

/// An automaton, and the room that it works in.
pub struct Engine {
    regex: Regex,
    cache: Cache,
    pub captures: Captures,
    /// The last match began where its search did, as when a pattern describes whole lines.
    matched_at_once: bool,
}

impl Engine {
    /// The first match from `start` on. Its groups are then in `captures`.
    #[inline]
    pub fn search(&mut self, text: &str, start: usize) -> Option<Match> {
        let input = Input::new(text).range(start..);
        // Where the start is known, one pass can find both the end and the groups. Otherwise it takes three.
        let guess = self
            .matched_at_once
            .then(|| input.clone().anchored(Anchored::Yes));
        let found = guess.iter().chain([&input]).find_map(|input| {
            self.regex
                .search_captures_with(&mut self.cache, input, &mut self.captures);
            self.captures.get_match()
        });
        self.matched_at_once = found.is_some_and(|it| it.start() == start);
        found
    }
}

impl Pattern {
    #[inline]
    pub fn of(source: &str) -> Result<Rc<Pattern>, Error> {
        Memo::recall(&PATTERNS, source, Pattern::read)
    }

    fn read(source: &str) -> Result<Pattern, Error> {
        // Python's `x{,3}`.
        let mut parser = ParserBuilder::new().empty_min_range(true).build();
        let written = (parser.parse(source)).map_err(|it| explain::bad_syntax(source, &it))?;
        let tree = Translator::new()
            .translate(source, &written)
            .map_err(|it| explain::bad_meaning(source, &it))?;
        let mut names = Vec::new();
        gather_names(&tree, &mut names);
        let keys = names.iter().map(|(name, _)| &**name).chain(["$at"]);
        Ok(Pattern {
            source: source.into(),
            layout: Layout::new(&Vec::from_iter(keys)),
            tree,
            names,
            for_ascii: OnceCell::new(),
            for_unicode: OnceCell::new(),
        })
    }

    /// How many groups there are. The whole match is group 0.
    pub fn groups(&self) -> usize {
        self.tree.properties().explicit_captures_len() + 1
    }

    pub fn names(&self) -> &[(Box<str>, usize)] {
        &self.names
    }

    #[inline]
    pub fn engine(&self, text_is_ascii: bool) -> Result<&RefCell<Engine>, Error> {
        let place = match text_is_ascii {
            true => &self.for_ascii,
            false => &self.for_unicode,
        };
        if let Some(engine) = place.get() {
            return Ok(engine);
        }
        let engine = match text_is_ascii {
            true => self.build(&ascii::narrowed(&self.tree))?,
            false => self.build(&self.tree)?,
        };
        Ok(place.get_or_init(|| engine.into()))
    }

    #[cold]
    fn build(&self, tree: &Hir) -> Result<Engine, Error> {
        let regex = Regex::builder()
            .configure(Regex::config().nfa_size_limit(Some(MAX_BYTES)))
            .build_from_hir(tree)
            .map_err(|_| explain::too_large(&self.source, MAX_BYTES))?;
        Ok(Engine {
            cache: regex.create_cache(),
            captures: regex.create_captures(),
            regex,
            matched_at_once: false,
        })
    }
}

/// The parser has bounded the depth.
fn gather_names(tree: &Hir, names: &mut Vec<(Box<str>, usize)>) {
    if let HirKind::Capture(group) = tree.kind() {
        names.extend(group.name.clone().map(|name| (name, group.index as usize)));
    }
    for part in tree.kind().subs() {
        gather_names(part, names);
    }
}
