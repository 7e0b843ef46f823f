use axol_macros::axol;

fn main() {
    let _ = axol!(max(3 - 2));
    let _ = axol![max(3 - 2)];
}
