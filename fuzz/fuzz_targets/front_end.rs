//! Any bytes go through decoding, parsing, the resolver, the warnings and the drawing of diagnostics, with no
//! panic and no hang. Imports are not followed, so no input can make it read a file.

#![no_main]

use std::cell::RefCell;
use std::collections::HashMap;

use axol_gen::Report;
use axol_gen::diagnostic::Diagnostic;
use axol_gen::link::{Linked, Module};
use axol_gen::source::Sources;
use axol_gen::syntax::{self, Dialect};
use axol_gen::{lint, resolve};

thread_local! {
    /// The prelude, parsed once.
    static BASE: RefCell<(Sources, Linked)> = RefCell::new(base());
}

fn module(
    sources: &mut Sources,
    bytes: &[u8],
    is_library: bool,
) -> Result<Module, Vec<Diagnostic>> {
    let file = sources
        .add_bytes("fuzz.axol".into(), bytes)
        .map_err(|error| vec![error])?;
    let dialects = [Dialect::File, Dialect::MacroString, Dialect::MacroTokens];
    let dialect = dialects[bytes.len() % dialects.len()];
    let text = &sources.file(file).text;
    let parsed = syntax::parse_part(file, text, 0..text.len(), dialect);
    Ok(Module {
        file,
        body: parsed.body,
        comments: parsed.comments,
        errors: parsed.errors,
        damaged: parsed.damaged,
        is_library,
        is_editable: !is_library,
        rust: None,
        rust_file: None,
    })
}

fn base() -> (Sources, Linked) {
    let mut sources = Sources::default();
    let parse = |file: &axol_stdlib::File| {
        module(&mut sources, file.text.as_bytes(), true).expect("the prelude parses")
    };
    let prelude = axol_stdlib::PRELUDE.iter().map(parse).collect();
    (
        sources,
        Linked {
            modules: Vec::new(),
            prelude,
            imports: HashMap::new(),
            host_imports: HashMap::new(),
            allowance: <_>::default(),
            host_imports: HashMap::new(),
            allowance: Default::default(),
        },
    )
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    BASE.with_borrow_mut(|(sources, linked)| {
        let mut sources = sources.clone();
        let diagnostics = match module(&mut sources, bytes, false) {
            Ok(program) => {
                linked.modules = vec![program];
                let resolved = resolve::resolve(linked);
                let warnings = lint::check(&resolved, &sources, false);
                [resolved.errors, warnings].concat()
            }
            Err(errors) => errors,
        };
        for diagnostic in &diagnostics {
            // This panics if the span is out of range, backwards or inside a character.
            sources.text(diagnostic.span);
            diagnostic.fix.as_ref().map(|fix| sources.text(fix.0));
        }
        Report::new(diagnostics, &sources).render(false);
    });
});
