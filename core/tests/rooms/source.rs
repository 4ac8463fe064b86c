//! What one file defines and mentions.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use quote::ToTokens;
use syn::{Fields, ImplItem, Item, ItemImpl, Type};

use crate::tokens;

pub const GROUPS: [&str; 4] = ["people", "work", "control", "connect"];
/// Files and folders that are no part of the product.
const NOT_PRODUCT: [&str; 4] = ["tests", "tests.rs", "testing.rs", "must_not_compile.rs"];

#[derive(Default)]
pub struct Source {
    /// From `src`.
    pub path: String,
    pub room: String,
    pub types: Vec<String>,
    pub methods: Vec<Method>,
    /// The types that it has an inherent `impl` for.
    pub extended_types: Vec<String>,
    /// Only in `lib.rs`: each imported name and each field of `Parts`, with the path that it stands for.
    pub root_names: Vec<(String, Vec<String>)>,
    pub mentions: Vec<Mention>,
    pub words: BTreeSet<String>,
}

pub struct Method {
    pub owner: String,
    pub name: String,
    pub takes_arguments: bool,
}

#[derive(Debug)]
pub enum Mention {
    /// From the root of the crate.
    Path(Vec<String>),
    Call {
        name: String,
        has_arguments: bool,
        is_on_muster: bool,
    },
    /// A field of `Parts`, as in `self.0.hub`.
    Part(String),
}

/// `None` for what the root itself defines or passes on.
pub fn room_of(path: &[String]) -> Option<String> {
    match path {
        [group, feature, ..] if GROUPS.contains(&group.as_str()) => Some(format!("{group}/{feature}")),
        [layer, _, ..] => Some(layer.clone()),
        [layer] if layer.chars().all(char::is_lowercase) => Some(layer.clone()),
        _ => None,
    }
}

impl Source {
    pub fn all_in(root: &str) -> Vec<Self> {
        let (mut sources, mut folders) = (Vec::new(), vec![Path::new(root).to_owned()]);
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(folder).expect("the folder is there").map(|entry| entry.expect("it is read")) {
                let path = entry.path();
                if NOT_PRODUCT.iter().any(|name| entry.file_name() == *name) {
                    continue;
                } else if path.is_dir() {
                    folders.push(path);
                } else {
                    let name = path.strip_prefix(root).expect("it is below the root").to_string_lossy();
                    sources.push(Self::new(&name, &fs::read_to_string(&path).expect("the file is text")));
                }
            }
        }
        sources
    }

    pub fn new(path: &str, text: &str) -> Self {
        let module = path.trim_end_matches(".rs").trim_end_matches("/mod");
        let module: Vec<_> = module.split('/').map(str::to_owned).collect();
        let mut source = Self { path: path.to_owned(), room: room_of(&module).unwrap_or_default(), ..Self::default() };
        for item in syn::parse_file(text).unwrap_or_else(|error| panic!("{path}: {error}")).items {
            let code = item.to_token_stream();
            if code.to_string().starts_with("# [cfg (test)]") {
                continue;
            }
            let mut is_in_muster = false;
            match &item {
                Item::Struct(parts) if parts.ident == "Parts" && path == "lib.rs" => source.note_parts(&parts.fields),
                Item::Use(import) if path == "lib.rs" => {
                    let paths = tokens::paths(import.tree.to_token_stream());
                    source.root_names.extend(paths.into_iter().filter_map(|path| Some((path.last()?.clone(), path))));
                }
                Item::Struct(defined) => source.types.push(defined.ident.to_string()),
                Item::Enum(defined) => source.types.push(defined.ident.to_string()),
                Item::Impl(block) => is_in_muster = source.note_methods(block) == "Muster",
                _ => {}
            }
            tokens::scan(code, &module, is_in_muster, &mut source);
        }
        source
    }

    fn note_parts(&mut self, fields: &Fields) {
        for field in fields {
            let written = field.ty.to_token_stream().to_string();
            let inner = written.trim_start_matches("Option <").trim_end_matches('>');
            let path = inner.split("::").map(|segment| segment.trim().to_owned()).collect();
            self.root_names.extend(field.ident.as_ref().map(|name| (name.to_string(), path)));
        }
    }

    /// Returns the name of the type that the block is for.
    fn note_methods(&mut self, block: &ItemImpl) -> String {
        let Type::Path(owner) = &*block.self_ty else { return String::new() };
        let owner = owner.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
        if block.trait_.is_none() {
            self.extended_types.push(owner.clone());
        }
        for item in &block.items {
            if let ImplItem::Fn(method) = item {
                let (name, takes_arguments) = (method.sig.ident.to_string(), method.sig.inputs.len() > 1);
                self.methods.push(Method { owner: owner.clone(), name, takes_arguments });
            }
        }
        owner
    }
}
