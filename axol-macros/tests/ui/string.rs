use axol_macros::axol;

fn main() {
    let _ = axol!(r#"print('a')"#);
}
