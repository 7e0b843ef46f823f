//! Says why an import found nothing, and what may have been meant.

use super::search::{self, Location};
use super::{Dependency, PACKAGE_ENTRY};
use crate::base::diagnostic::{Diagnostic, nearest};
use crate::syntax::Import;
use crate::syntax::habits::usual_module;

/// `listed` is what the importer's manifest lists.
pub fn not_found(
    import: &Import,
    folder: Option<&Location>,
    searched: &[Location],
    listed: &[Dependency],
) -> Diagnostic {
    let built_in: Vec<_> = axol_stdlib::MODULES.iter().map(|it| it.name).collect();
    let listed: Vec<_> = listed.iter().map(|it| it.name.as_str()).collect();
    let (mut hint, usual) = (String::new(), usual_module(&import.path));
    let near = || nearest(&import.path, built_in.iter().chain(&listed).copied());
    let is_no_module = import.path.starts_with('@') || usual == Some("os");
    let meant = folder.and_then(|folder| search::meant(&import.path, folder));
    let meant = meant.or_else(|| {
        usual
            .or_else(near)
            .filter(|_| !is_no_module)
            .map(String::from)
    });
    if let Some(meant) = &meant {
        hint += &format!("did you mean `import(\"{meant}\")`?\n");
    } else if import.path.starts_with('@') {
        hint += "only a program in `axol!` or `include_axol!` can import a Rust variable\n";
    } else if usual == Some("os") {
        hint += "`os` is in the prelude, and needs no import\n";
    }
    let is_unexplained = hint.is_empty();
    hint += "the places searched were:";
    for place in searched {
        hint += &format!("\n  {}", place.shown.display());
    }
    if !search::is_path(&import.path) {
        if !listed.is_empty() {
            hint += &format!("\n  the manifest's packages: {}", listed.join(" "));
        }
        hint += &format!("\n  the built-in modules: {}", built_in.join(" "));
        if is_unexplained {
            hint += "\na package must be in axol.toml, where `axol-gen add NAME` puts it. Only the \
                command reads that file:\nin a macro or a build script, import the package's \
                `lib.axol` by its path";
        }
    }
    let title = format!("cannot find the module `{}`", import.path);
    let plain = meant.filter(|meant| !meant.contains(['"', '\\', '{']));
    let fix = plain.map(|meant| (import.span, format!("\"{meant}\"")));
    Diagnostic::error(import.span, title).hint(hint).fix_if(fix)
}

pub fn only_a_crate(
    import: &Import,
    Dependency {
        name, crate_name, ..
    }: &Dependency,
) -> Diagnostic {
    Diagnostic::error(
        import.span,
        format!("`{name}` is a Rust crate, not an axol package"),
    )
    .label(format!("it has no `{PACKAGE_ENTRY}`"))
    .hint(format!(
        "write a Rust file whose `pub` functions use `{crate_name}`, and import that: \
             `import(\"./my_{crate_name}.rs\")`"
    ))
}
