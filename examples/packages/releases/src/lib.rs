//! The Rust half of the package, which `lib.axol` imports.

use semver::{Error, Version, VersionReq};

/// Whether `version` is in `range`, which is written as in `Cargo.toml`.
pub fn fits(version: &str, range: &str) -> Result<bool, Error> {
    Ok(VersionReq::parse(range)?.matches(&Version::parse(version)?))
}

/// Whether `version` comes after `other`.
pub fn is_later(version: &str, other: &str) -> Result<bool, Error> {
    Ok(Version::parse(version)? > Version::parse(other)?)
}
