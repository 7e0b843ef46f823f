#![deny(deprecated)]

use axol_macros::axol;

fn main() {
    let _ = axol! { total=1 print(totl) };
}
