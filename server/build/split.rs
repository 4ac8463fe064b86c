//! Splits the linked WASM into what every page needs and the parts of `app/src/parts.rs`, and generates the glue.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Result, anyhow};
use wasm_bindgen_cli_support::Bindgen;
use wasm_split_cli_support::Options;

use crate::assets::File;

#[derive(Default)]
pub struct Package {
    pub files: Vec<File>,
    /// The paths of the files that each part needs. Code that several parts share has a file of its own.
    pub parts: BTreeMap<String, Vec<String>>,
}

pub fn package(wasm: &[u8], out: &Path) -> Result<Package> {
    let (pkg, main) = (out.join("pkg"), out.join("main.wasm"));
    let mut options = Options::new(wasm);
    (options.output_dir, options.main_out_path) = (&pkg, &main);
    (options.main_module, options.link_name) = ("./muster.js", "./parts.js");
    let split = wasm_split_cli_support::transform(options).map_err(|error| anyhow!("{error:?}"))?;

    // The parts import the memory and the table of functions from the main module.
    Bindgen::new().input_module("muster", parse(&main)?).web(true)?.keep_lld_exports(true).generate(&pkg)?;
    let read = |name: &str| Ok(File { path: format!("pkg/{name}"), bytes: fs::read(pkg.join(name))? });
    let mut files = ["muster.js", "parts.js", "muster_bg.wasm"].into_iter().map(read).collect::<Result<Vec<_>>>()?;
    for path in &split.split_modules {
        let name = path.file_name().unwrap_or_default().display();
        files.push(File { path: format!("pkg/{name}"), bytes: parse(path)?.emit_wasm() });
    }

    let paths = |stems: Vec<String>| stems.iter().map(|stem| format!("pkg/{stem}.wasm")).collect();
    Ok(Package { files, parts: split.prefetch_map.into_iter().map(|(part, stems)| (part, paths(stems))).collect() })
}

/// Parses a module so that writing it out again drops its names, and the padding that the linker left in its numbers.
fn parse(path: &Path) -> Result<walrus::Module> {
    walrus::ModuleConfig::new().generate_name_section(false).generate_producers_section(false).parse_file(path)
}
