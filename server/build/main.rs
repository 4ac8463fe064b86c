//! Builds the browser's half of Muster and embeds it, so that plain `cargo build` gives one complete binary.

mod assets;
mod prune;
mod split;
mod wasm;

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let server = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let root = server.parent().context("the server crate lies inside the workspace")?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let is_release = env::var("PROFILE")? == "release";

    watch(&["style", "public"]);
    let mut package = split::Package::default();
    if env::var_os("CARGO_FEATURE_WASM").is_some() {
        watch(&["model/src", "app/src", "frontend/src", "Cargo.lock", "Cargo.toml"]);
        watch(&["model/Cargo.toml", "app/Cargo.toml", "frontend/Cargo.toml", "frontend/build.rs"]);
        let linked = std::fs::read(wasm::compile(root, &out, is_release)?)?;
        package = split::package(&prune::empty_lazy_hydration(&linked)?, &out)?;
    }
    package.files.extend(assets::static_files(root)?);
    assets::embed(&package.files, &package.parts, &out, is_release)
}

/// The paths are given relative to this crate, so that checkouts which share a target folder each watch their own
/// files.
fn watch(paths: &[&str]) {
    for path in paths {
        println!("cargo::rerun-if-changed=../{path}");
    }
}
