//! Strings, included files, and `@name`.

use axol_macros::{axol, include_axol};
use axol_rt::Error;

#[test]
fn a_sole_string_is_exact_source() -> Result<(), Error> {
    assert_eq!(axol!(r#" "\{ \}"  # it's exact "#)?.to::<String>()?, "{ }");
    assert_eq!(axol!("\"a\n  b\"")?.to::<String>()?, "a\n  b");
    Ok(())
}

#[test]
fn a_plain_string_that_inserts_a_variable_is_an_axol_string() -> Result<(), Error> {
    let (name, n) = ("Ash", 2);
    for (made, expected) in [
        (axol! { "name={@name}" }, "name=Ash"),
        (axol!("{@n}"), "2"),
        (
            axol! { "it's {1|sum(@n)},\n{@name}@example.com" },
            "it's 3,\nAsh@example.com",
        ),
        (axol! { "{[1 2]|map({$.val|mul(@n)})}" }, "[2 4]"),
    ] {
        assert_eq!(made?.to::<String>()?, expected);
    }
    Ok(())
}

#[test]
fn any_other_sole_string_is_source() -> Result<(), Error> {
    let n = 2;
    for made in [
        axol!("f={4} f()"),
        axol!("@n|mul(2)"),
        axol!("f={@n} f()|mul(@n)"),
        axol!("f={$.0|mul(@n)} f(2)"),
        axol!(r"f={@n|mul(2)} f()"),
    ] {
        assert_eq!(made?.to::<i64>()?, 4);
    }
    Ok(())
}

#[test]
fn a_walker_gives_a_rust_function_the_item() -> Result<(), Error> {
    let double = axol_rt::Value::func(|n: i64| n * 2);
    let walked = axol! { [[1 2]|map(@double) [3 -1]|sort(key=@double) [0 4]|filter(@double)] }?;
    assert_eq!(walked.to_string(), "[[2 4] [-1 3] [4]]");
    Ok(())
}

#[test]
fn an_included_file_reads_variables() -> Result<(), Error> {
    let (name, times) = ("Ash", 2);
    let greeting = include_axol!("files/greeting.axol")?;
    assert_eq!(greeting.to::<String>()?, "Hello, AshHello, Ash");
    Ok(())
}

#[test]
fn a_rust_file_is_a_module() -> Result<(), Error> {
    let price = 250;
    let receipt = include_axol!("files/receipt.axol")?;
    assert_eq!(receipt.to::<String>()?, "[cents=300] the till is shut");
    let total = axol! { import("./files/till.rs").Till().ring(@price).cents }?;
    assert_eq!(total.to::<u32>()?, 250);
    Ok(())
}

#[test]
fn an_enum_goes_into_a_serde_type_and_comes_back() -> Result<(), Error> {
    let seen = axol! {
        orders=import("./files/orders.rs")
        order=orders.next([order_id=1 size=orders.Size.ExtraLarge])
        [order orders.same(order.size) catch({orders.same("huge")})|is(TypeError)]
    }?;
    let expected = r#"[[order_id=2 size="extra-large"] ExtraLarge true]"#;
    assert_eq!(seen.to_string(), expected);
    Ok(())
}

#[test]
fn a_string_keeps_the_lines_of_the_rust_file() -> Result<(), Error> {
    let line = line!();
    let result = axol!(
        "a=1\nb=2
        catch({throw(a b)})|trace([]).0.line"
    );
    assert_eq!(result?.to::<u32>()?, line + 3);
    Ok(())
}

#[test]
fn a_variable_is_read_and_not_moved() -> Result<(), Error> {
    let words = vec!["a".to_owned(), "b".to_owned()];
    let (r#type, run) = ("-", 2);
    assert_eq!(
        axol! { @words|join(@type)|mul(@run) }?.to::<String>()?,
        "a-ba-b"
    );
    assert_eq!(
        axol!(r#" "{@words.1}{@words|len}" "#)?.to::<String>()?,
        "b2"
    );
    assert_eq!(axol! { f={"{@run}"} f() }?.to::<String>()?, "2");
    assert_eq!(words.len(), 2);
    Ok(())
}

#[test]
fn a_variable_is_never_source_text() -> Result<(), Error> {
    let hostile = r#"") throw("{1}"#;
    assert_eq!(axol! { str(@hostile) }?.to::<String>()?, hostile);
    Ok(())
}

#[test]
fn a_throw_is_an_error() {
    assert!(
        axol! { throw("refused") }
            .unwrap_err()
            .to_string()
            .contains("refused")
    );
}

#[test]
fn files_are_relative_to_the_rust_file() -> Result<(), Error> {
    let rules = include_axol!("files/rules.axol")?;
    assert_eq!(axol! { @rules.discount(30) }?.to::<f64>()?, 15.0);
    assert_eq!(
        axol! { import("./files/rates.axol").member }?.to::<f64>()?,
        0.5
    );
    let place = axol! { place=catch(@rules.fail)|trace([])|get(-1) "{place.path}:{place.line}" }?;
    assert_eq!(
        place.to::<String>()?,
        file!().replace("values.rs", "files/rules.axol:3")
    );
    Ok(())
}

/// Cargo rebuilds by the list of files that rustc leaves beside the test's executable.
#[test]
fn cargo_watches_included_and_imported_files() {
    let watched =
        std::fs::read_to_string(std::env::current_exe().unwrap().with_extension("d")).unwrap();
    assert!(
        watched.contains("rules.axol") && watched.contains("rates.axol"),
        "{watched}"
    );
}

#[test]
#[forbid(unsafe_code)]
fn the_names_of_the_host_do_not_clash_with_generated_ones() -> Result<(), Error> {
    struct Value;
    fn total(_: Value) -> i64 {
        5
    }
    let (axol, hosts) = (total(Value), 2);
    assert_eq!(axol! { total=@axol|sum(@hosts) total }?.to::<i64>()?, 7);
    Ok(())
}
