//! Tells the build script of `axol-gen` where this crate's source is, so that the command can
//! carry a copy, and tells the runtime which Python it is linked to.

fn main() {
    let folder = std::env::var("CARGO_MANIFEST_DIR").expect("cargo names the package's folder");
    println!("cargo::metadata=folder={folder}");
    // The path is absolute so that this runs again when the checkout moves.
    println!("cargo::rerun-if-changed={folder}/build.rs");
    #[cfg(feature = "python")]
    note_python();
}

#[cfg(feature = "python")]
fn note_python() {
    let python = pyo3_build_config::get();
    println!(
        "cargo::rustc-env=AXOL_PYTHON={}",
        python.executable().unwrap_or("python3")
    );
    // For this package's own tests.
    pyo3_build_config::add_libpython_rpath_link_args();
}
