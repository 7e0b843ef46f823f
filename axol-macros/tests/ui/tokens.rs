use axol_macros::axol;

fn main() {
    let _ = axol! {
        print(1, 2)
        total=1 + 2
        print("{total;}")
    };
    let _ = axol! { import("./missing.axol") };
}
