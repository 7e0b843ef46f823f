use axol_macros::axol;

macro_rules! negated {
    ($number:literal) => {
        axol! { [1 -$number] }
    };
}

fn main() {
    let _ = negated!(2);
}
