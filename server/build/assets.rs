//! Gathers the files that browsers fetch, compresses them, and writes the table that `src/pages/assets.rs` includes.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write as _;
use std::path::Path;

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::GzEncoder;

#[derive(Hash)]
pub struct File {
    pub path: String,
    pub bytes: Vec<u8>,
}

/// Everything in `public`, and the sheets that `style/main.css` imports, joined into one.
pub fn static_files(root: &Path) -> Result<Vec<File>> {
    let mut css = String::new();
    for line in fs::read_to_string(root.join("style/main.css"))?.lines() {
        if let Some(name) = line.strip_prefix("@import \"").and_then(|rest| rest.strip_suffix("\";")) {
            css += &fs::read_to_string(root.join("style").join(name)).with_context(|| format!("style/{name}"))?;
        }
    }
    let mut files = vec![File { path: "muster.css".into(), bytes: css.into_bytes() }];
    for entry in fs::read_dir(root.join("public"))? {
        let entry = entry?;
        files.push(File { path: entry.file_name().to_string_lossy().into_owned(), bytes: fs::read(entry.path())? });
    }
    files.sort_by(|left, right| left.path.cmp(&right.path));
    Ok(files)
}

pub fn embed(files: &[File], parts: &BTreeMap<String, Vec<String>>, out: &Path, is_release: bool) -> Result<()> {
    let mut hasher = DefaultHasher::new();
    files.hash(&mut hasher);
    let mut code =
        format!("pub const ROOT: &str = \"/assets/{:016x}\";\nstatic ASSETS: &[Asset] = &[\n", hasher.finish());

    for (index, file) in files.iter().enumerate() {
        // A development build of the WASM is large and changes all the time, so it is served as it is.
        let compress = is_release || !file.path.ends_with(".wasm");
        let include = |suffix: &str, bytes: &[u8]| -> Result<String> {
            let path = out.join(format!("asset-{index}.{suffix}"));
            fs::write(&path, bytes)?;
            Ok(format!("include_bytes!({path:?})"))
        };
        let plain = include("plain", &file.bytes)?;
        let encodings = if compress {
            let (brotli, gzip) = (include("br", &brotli(&file.bytes)?)?, include("gz", &gzip(&file.bytes)?)?);
            format!("(\"br\", {brotli}), (\"gzip\", {gzip})")
        } else {
            String::new()
        };
        writeln!(code, "    Asset {{ path: {:?}, plain: {plain}, encodings: &[{encodings}] }},", file.path)?;
    }
    code += "];\npub const PARTS: &[(&str, &[&str])] = &[\n";
    for (part, paths) in parts {
        writeln!(code, "    ({part:?}, &{paths:?}),")?;
    }
    Ok(fs::write(out.join("assets.rs"), code + "];\n")?)
}

fn brotli(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut compressed = Vec::new();
    brotli::BrotliCompress(&mut &*bytes, &mut compressed, &brotli::enc::BrotliEncoderParams::default())?;
    Ok(compressed)
}

fn gzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}
