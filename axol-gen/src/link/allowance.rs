//! What the host of a macro lets its program reach.

use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;

/// The names of the prelude that reach files, processes and the host's own input.
const WORLD: [&str; 5] = ["File", "cli", "env", "input", "os"];

/// The options of a macro. The default sets no bounds.
#[derive(Clone, Debug, Default)]
pub struct Allowance {
    /// Whether its loops and functions check for an interrupt.
    pub is_stoppable: bool,
    /// If there is a list, all that the program may import, as written, and its share of `WORLD`.
    pub imports: Option<Vec<String>>,
}

impl Allowance {
    pub fn lists(&self, name: &str) -> bool {
        (self.imports.as_ref()).is_none_or(|list| list.iter().any(|it| it == name))
    }

    /// Whether the program does not get this name of the prelude.
    pub fn withholds(&self, name: &str) -> bool {
        WORLD.contains(&name) && !self.lists(name)
    }

    pub fn refusal(name: &str, span: Span) -> Diagnostic {
        Diagnostic::error(span, format!("the host does not allow `{name}` here")).hint(format!(
            "to allow it, add \"{name}\" to the macro's `#![imports(...)]`"
        ))
    }
}
