//! Tells the build script of `axol-gen` where this crate's source is, so that the command can
//! carry a copy.

fn main() {
    let folder = std::env::var("CARGO_MANIFEST_DIR").expect("cargo names the package's folder");
    println!("cargo::metadata=folder={folder}");
    // The path is absolute so that this runs again when the checkout moves.
    println!("cargo::rerun-if-changed={folder}/build.rs");
}
