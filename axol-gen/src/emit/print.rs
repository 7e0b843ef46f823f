//! Turns tokens into text.
//!
//! Parsing and printing are half of the compiler's work, and a syntax tree is a hundred times the size of
//! its text. So each part is printed as soon as it is written, on any free core, and the file is printed
//! around a gap that the parts then fill.

extern crate proc_macro;

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use proc_macro2::TokenStream;
use quote::quote;

use super::parts::Part;
use super::program::Program;
use crate::base::limits::STACK_SIZE;
use crate::base::stack;

pub(super) fn parts(program: &Program) -> Part<String> {
    let printed = in_parallel(&program.groups(), |group| {
        let part = program.part(group);
        Part {
            functions: nested(part.functions),
            tables: part.tables,
            sites: part.sites,
        }
    });
    printed.into_iter().collect()
}

/// Prints a file, with text in each of its gaps, such as `functions!();`. No string is taken for a gap,
/// since none spans lines.
pub(super) fn around(file: TokenStream, gaps: &[(&str, &String)]) -> String {
    let text = print(file);
    let lines = text.split_inclusive('\n').map(|line| {
        let gap = gaps.iter().find(|(gap, _)| line.trim() == *gap);
        gap.map_or(line, |(_, text)| text)
    });
    lines.collect()
}

/// Items as they look inside a module.
fn nested(items: TokenStream) -> String {
    let text = print(quote!(mod around { #items }));
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    lines.get(1..lines.len() - 1).unwrap_or_default().concat()
}

fn print(items: TokenStream) -> String {
    prettyplease::unparse(&syn::parse2(items).expect("generated code is valid Rust"))
}

/// The results of the jobs, in order. This thread works too, so it needs no other to start.
fn in_parallel<Job: Sync, Done: Send>(
    jobs: &[Job],
    work: impl Fn(&Job) -> Done + Sync,
) -> Vec<Done> {
    // Inside a macro, tokens are rustc's, and only its own thread can make them.
    let cores = match proc_macro::is_available() {
        true => 1,
        false => thread::available_parallelism().map_or(1, usize::from),
    };
    let next = AtomicUsize::new(0);
    let take_jobs = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        Vec::from_iter(indices.map_while(|index| Some((index, work(jobs.get(index)?)))))
    };
    let mut done = thread::scope(|scope| {
        let start =
            |_| (thread::Builder::new().stack_size(STACK_SIZE)).spawn_scoped(scope, take_jobs);
        let helpers: Vec<_> = (1..cores.min(jobs.len()))
            .take_while(|_| stack::has_room_for(STACK_SIZE))
            .flat_map(start)
            .collect();
        let mut done = take_jobs();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, done)| done).collect()
}
