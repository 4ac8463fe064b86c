//! Compiles the `frontend` crate to WASM.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

const TARGET: &str = "wasm32-unknown-unknown";
const COMPILER_VARIABLE: &str = "MUSTER_WASM_RUSTC";

pub fn compile(root: &Path, out: &Path, is_release: bool) -> Result<PathBuf> {
    let profile = if is_release { "wasm-release" } else { "wasm-dev" };
    // The outer cargo holds the lock of its own folder. `out` is `<target>/<profile>/build/<package>/out`.
    let target_dir = out.ancestors().nth(4).unwrap_or(out).join("frontend");
    // The outer build's flags are for the host. Only this one must carry over, or the page would not hydrate.
    let flags = if env::var_os("CARGO_CFG_ERASE_COMPONENTS").is_some() { "--cfg\x1ferase_components" } else { "" };

    let status = Command::new(env::var("CARGO")?)
        .current_dir(root)
        .args(["build", "--locked", "--package", "muster-frontend", "--features", "hydrate"])
        .args(["--target", TARGET, "--profile", profile, "--target-dir"])
        .arg(&target_dir)
        .env("RUSTC", compiler(root)?)
        .env("CARGO_ENCODED_RUSTFLAGS", flags)
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .env_remove("CARGO_BUILD_BUILD_DIR")
        .status()
        .context("cargo could not be started")?;
    ensure!(status.success(), "the frontend did not compile to WASM; its errors are above");
    Ok(target_dir.join(TARGET).join(profile).join("muster_frontend.wasm"))
}

/// A rustc that can build for WASM: the named one, else the usual one, else whatever `bin/wasm-rustc` can get.
fn compiler(root: &Path) -> Result<PathBuf> {
    println!("cargo::rerun-if-env-changed={COMPILER_VARIABLE}");
    if let Some(named) = env::var_os(COMPILER_VARIABLE).filter(|named| !named.is_empty()).map(PathBuf::from) {
        ensure!(has_target(&named), "{COMPILER_VARIABLE} names {}, which cannot build for {TARGET}", named.display());
        return Ok(named);
    }
    let usual = PathBuf::from(env::var("RUSTC")?);
    if has_target(&usual) {
        return Ok(usual);
    }
    let advice =
        format!("Run `rustup target add {TARGET}`, or set {COMPILER_VARIABLE} to a rustc that has that target");
    let found = Command::new("bash").arg(root.join("bin/wasm-rustc")).stderr(Stdio::inherit()).output();
    let found = found.ok().filter(|found| found.status.success());
    let found = found.with_context(|| format!("no compiler for WASM was found. {advice}"))?;
    Ok(String::from_utf8(found.stdout)?.trim().into())
}

fn has_target(rustc: &Path) -> bool {
    let answer = Command::new(rustc).args(["--print", "target-libdir", "--target", TARGET]).output();
    answer.is_ok_and(|answer| Path::new(String::from_utf8_lossy(&answer.stdout).trim()).is_dir())
}
