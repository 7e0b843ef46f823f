//! What is shown for an error that nothing caught.

use std::fmt::Write;

use super::{Res, Site, Trace, signal, trace_of};
use crate::boxes::copy::merge_keyed;
use crate::value::{Kind, Value, View};
use crate::{key, show};

/// How many statements are kept at each end of a long trace.
const KEPT: usize = 15;

/// The trace, any notes, and the line `Error: ...`, with no line break after it.
pub(crate) fn report(error: View) -> String {
    whereabouts(error) + "Error: " + &describe(error)
}

/// The trace and any notes, as whole lines.
pub(crate) fn whereabouts(error: View) -> String {
    let mut out = String::new();
    if let Some(trace) = trace_of(error)
        .as_ref()
        .and_then(|trace| trace.view().downcast::<Trace>())
    {
        push_sites(&mut out, &trace.sites().collect::<Vec<_>>());
        out.push_str(trace.note());
    }
    let thrown = error.as_box().and_then(|error| error.at(0));
    if let Some(foreign) = thrown
        .as_ref()
        .and_then(|thrown| thrown.view().as_foreign())
    {
        foreign.explain_uncaught(&mut out);
    }
    out
}

fn push_sites(out: &mut String, sites: &[&Site]) {
    if sites.len() > 2 * KEPT + 1 {
        push_sites(out, &sites[..KEPT]);
        let _ = writeln!(out, "... {} more ...", sites.len() - 2 * KEPT);
        return push_sites(out, &sites[sites.len() - KEPT..]);
    }
    for site in sites {
        let _ = writeln!(
            out,
            "{} L{} C{}\n  {}",
            site.path(),
            site.line(),
            site.column(),
            site.text()
        );
    }
}

/// What follows `Error: `. No signal may be in flight, since this can call a `$str`.
pub(crate) fn describe(error: View) -> String {
    match signal::jump_of(error) {
        Some(Kind::Break) => return "`break` outside a loop".to_owned(),
        Some(Kind::Continue) => return "`continue` outside a loop".to_owned(),
        _ => {}
    }
    let subject = subject_of(error).unwrap_or_else(|_| error.own());
    show::to_string_surely(subject.view(), false)
}

/// The box without its trace, or its only item.
fn subject_of(error: View) -> Res {
    let Some(boxed) = error.as_box() else {
        return Ok(error.own());
    };
    let rest = Value::list_of(boxed.items())?;
    merge_keyed(rest.boxed(), boxed, |key| !key!("$trace").matches(key))?;
    let only = rest.boxed().at(0).filter(|_| rest.boxed().len() == 1);
    Ok(only.unwrap_or(rest))
}
