//! What is shown for an error that nothing caught.

use std::fmt::Write;

use super::{Trace, signal, trace_of};
use crate::core::copy::merge_keyed;
use crate::core::{Kind, Value, View};
use crate::core::{Res, Site};
use crate::key;
use crate::object::show;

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::{Args, Source, list};
    use crate::object::call::{BREAK, call};
    use crate::object::error;

    static SITES: [Site; 1] = [Site(
        &Source {
            path: "app.axol",
            lines: &[(2, "f(1)")],
        },
        2,
        3,
        0,
        "",
    )];

    /// Reports the error in flight once it has left this many statements.
    fn report_after(statements: usize) -> String {
        (0..statements).for_each(|_| drop(signal::unwind(&SITES, 1, 0)));
        report(signal::catch(View::NULL).view())
    }

    #[test]
    fn a_note_stands_between_the_trace_and_the_last_line() {
        let _ = error::type_error("`a` is required");
        error::add_note("`f` expects pos=[a]");
        assert_eq!(
            report_after(1),
            "app.axol L2 C3\n  f(1)\n`f` expects pos=[a]\nError: `a` is required"
        );
    }

    #[test]
    fn a_long_trace_loses_its_middle() {
        let _ = error::throw(list([Value::int(1), Value::string("a")]));
        let report = report_after(1000);
        assert_eq!(report.lines().count(), 4 * KEPT + 2);
        assert!(report.contains("\n... 970 more ...\n") && report.ends_with("Error: [1 \"a\"]"));
    }

    #[test]
    fn a_stray_break_is_named() {
        assert!(call(BREAK.view(), &Args::new(&[], &[])).is_err());
        assert_eq!(report_after(0), "Error: `break` outside a loop");
    }

    #[test]
    fn an_error_whose_str_throws_is_shown_without_it() {
        let broken = list([Value::int(1)]);
        broken
            .boxed()
            .set_key(key!("$str"), BREAK.view().own())
            .unwrap();
        let _ = error::throw(list([broken]));
        assert_eq!(report_after(0), "Error: [1 $str={\"break\"}]");
        assert!(!signal::is_throwing());
    }
}
