//! The brace form compiles what is written, spacing and all.

use axol_macros::axol;
use axol_rt::{Error, Value};

fn shown(result: Result<Value, Error>) -> String {
    result.unwrap().to_string()
}

#[test]
#[rustfmt::skip]
fn every_bracket_works() {
    assert_eq!(shown(axol! { 1|sum(2) }), "3");
    assert_eq!(shown(axol!(1|sum(2))), "3");
    assert_eq!(shown(axol![1|sum(2)]), "3");
    assert_eq!(shown(axol! {}), "null");
}

#[test]
fn spacing_is_kept() {
    assert_eq!(
        shown(axol! { a=[[1 -2]] [a.0.1 a.0... 2.5e-3] }),
        "[-2 1 -2 0.0025]"
    );
    assert_eq!(
        shown(axol! { f={[pos=[me]]=$ me} [g={$me.k} k=f(7)].g() }),
        "7"
    );
    assert_eq!(shown(axol! { é="🦎" [é é.0] }), r#"["🦎" "🦎"]"#);
}

#[test]
fn comments_of_both_languages_are_skipped() {
    let result = axol! {
        n=1 # n=2
        // n=3, isn't it
        /// n=4
        /* n=5 /* nested */ */
        n
    };
    assert_eq!(shown(result), "1");
}

#[test]
fn what_rust_reads_as_the_gap_between_two_strings_is_kept() {
    assert_eq!(
        shown(axol! { "{[1 2]|join("  /* and */	")}" }),
        "1  /* and */\t2"
    );
    assert_eq!(shown(axol! { """a "b" {c}""" }), r#"a "b" {c}"#);
}

#[test]
#[rustfmt::skip]
fn a_long_string_loses_the_indentation_of_its_rust_line() {
    let result = axol! { ["a
      b"] };
    assert_eq!(shown(result), r#"["a\n  b"]"#);
}

#[test]
fn a_macro_may_hold_or_forward_a_whole_program() {
    macro_rules! holds {
        () => {
            axol! { [1 2]|len }
        };
    }
    macro_rules! forwards {
        ($($token:tt)*) => { axol! { $($token)* } };
    }
    let n = 4;
    assert_eq!(shown(holds!()), "2");
    assert_eq!(shown(forwards! { [@n -1]|len }), "2");
}

#[test]
fn a_trace_gives_the_lines_of_the_rust_file() {
    let line = line!();
    let result = axol! {
        err=catch({
            throw("x")
        })
        err|trace([])|map({[$.val.path $.val.line $.val.col]})
    };
    assert_eq!(
        shown(result),
        format!(
            "[[{0:?} {1} 9] [{0:?} {2} 13]]",
            file!(),
            line + 2,
            line + 3
        )
    );
}
