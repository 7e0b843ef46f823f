//! What a program asks of Cargo.

use std::path::PathBuf;

use axol_gen::link::Needs;

use super::lock::Lock;

/// The name of the runtime's package, and of its folder.
pub const RUNTIME: &str = "axol-rt";
/// The same, for the standard modules' package.
pub const STDLIB: &str = "axol-stdlib";

#[derive(Default, Hash)]
pub struct Requirements {
    pub runtime_features: Vec<&'static str>,
    pub standard_modules: Vec<&'static str>,
    pub unwinding: bool,
    pub crates: Vec<Crate>,
    /// The versions of `crates`, and of all that they depend on.
    pub lock: Lock,
}

/// A crate that the program's Rust may name.
#[derive(Hash)]
pub struct Crate {
    /// As Rust spells it.
    pub name: String,
    pub folder: PathBuf,
    /// What it takes under `[dependencies]`.
    pub line: String,
}

impl Requirements {
    /// All but the crates, which only the manifest can give.
    pub fn of(needs: &Needs) -> Self {
        Self {
            runtime_features: needs.runtime_features.clone(),
            standard_modules: needs.standard_modules.clone(),
            unwinding: needs.unwinding,
            ..Self::default()
        }
    }

    pub fn has_tls(&self) -> bool {
        (self.standard_modules.iter()).any(|name| matches!(*name, "net" | "http"))
    }

    pub fn has_python(&self) -> bool {
        self.runtime_features.contains(&"python")
    }

    /// Unwinding costs size, so only a program that catches panics has it.
    pub fn panic_strategy(&self) -> &'static str {
        if self.unwinding { "unwind" } else { "abort" }
    }

    /// Whether the runtime alone will do.
    pub fn is_plain(&self) -> bool {
        self.standard_modules.is_empty() && self.crates.is_empty()
    }

    /// What is built, for messages.
    pub fn summary(&self) -> String {
        let crates = self.crates.iter().map(|it| it.name.as_str());
        let names = Vec::from_iter(self.standard_modules.iter().copied().chain(crates));
        match names.is_empty() {
            true => "the axol runtime".into(),
            false => format!("the axol runtime with {}", names.join(", ")),
        }
    }

    /// The lines under `[dependencies]`. `source` gives the keys that find one of our own packages.
    pub fn dependencies(&self, source: impl Fn(&str) -> String) -> String {
        let own = |name: &str, features: &[&str]| match features {
            [] => format!("{name} = {{ {} }}", source(name)),
            _ => format!("{name} = {{ {}, features = {features:?} }}", source(name)),
        };
        let mut lines = vec![own(RUNTIME, &self.runtime_features)];
        if !self.standard_modules.is_empty() {
            lines.push(own(STDLIB, &self.standard_modules));
        }
        lines.extend(self.crates.iter().map(|it| it.line.clone()));
        lines.join("\n")
    }
}
