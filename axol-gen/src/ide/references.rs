//! Every place that names the same thing.

use foldhash::HashSet;

use super::Analysis;
use super::mentions::{Mention, Role, Symbol, mentions};
use super::tree::nodes;
use crate::base::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub span: Span,
    pub is_definition: bool,
}

/// What must keep one spelling. A name that may mean either of two variables joins them, and so do a
/// pattern's name and the key that it takes, and a method and the one that it overrides.
pub(super) struct Family<'a> {
    pub symbols: HashSet<Symbol<'a>>,
    pub mentions: Vec<Mention<'a>>,
    /// Those of the same spelling that stand for nothing known.
    pub unknown: Vec<Mention<'a>>,
}

impl<'a> Analysis<'a> {
    /// In order of place.
    pub fn references(&self, offset: u32) -> Vec<Reference> {
        let Some(asked) = self.mention_at(self.cursor(offset)) else {
            return Vec::new();
        };
        let Family {
            symbols, mentions, ..
        } = self.family(asked);
        let definitions = HashSet::from_iter(symbols.iter().filter_map(|&it| self.written_at(it)));
        let found = mentions.iter().map(|it| Reference {
            span: it.span,
            is_definition: definitions.contains(&it.span),
        });
        found.collect()
    }

    /// The words of the program's own files that are spelt `text`.
    pub(super) fn spelt(&self, text: &str) -> impl Iterator<Item = Mention<'a>> {
        let own = self.all_files().filter(|it| !it.is_library);
        let words = own.flat_map(|file| nodes(&file.body)).flat_map(mentions);
        words.filter(move |mention| mention.text == text)
    }

    pub(super) fn family(&self, asked: Mention<'a>) -> Family<'a> {
        let mut symbols = HashSet::from_iter(self.symbols(asked));
        let mut others = Vec::from_iter(self.spelt(asked.text).map(|it| (it, self.symbols(it))));
        let mut mentions = Vec::new();
        loop {
            let known = mentions.len();
            others.retain(|(mention, meant)| {
                let is_kin = meant.iter().any(|it| symbols.contains(it));
                if is_kin {
                    symbols.extend(meant);
                    mentions.push(*mention);
                }
                !is_kin
            });
            if mentions.len() == known {
                break;
            }
        }
        mentions.sort_by_key(|mention| mention.span);
        let is_unknown = |mention: &Mention<'a>| match mention.role {
            Role::Member(of) | Role::ArgumentKey(of) => {
                self.value(of).is_none()
                    && self
                        .index
                        .prelude_name(of)
                        .is_none_or(|it| it.starts_with('$'))
            }
            Role::Taken(pattern, of) => {
                self.value(of).is_none() && self.function_with(pattern).is_none()
            }
            _ => false,
        };
        Family {
            symbols,
            mentions,
            unknown: others
                .into_iter()
                .map(|it| it.0)
                .filter(is_unknown)
                .collect(),
        }
    }
}
