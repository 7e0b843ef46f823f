use axol_macros::include_axol;

fn main() {
    let _ = include_axol!("wrong.axol");
    let _ = include_axol!("missing.axol");
    let _ = include_axol!(wrong.axol);
}
