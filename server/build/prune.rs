//! Takes code that can never run out of the WASM.

use std::ops::Range;

use anyhow::{Context, Result};
use wasm_encoder::{CustomSection, Encode, Module, RawSection};
use wasmparser::{KnownCustom, Name, Parser, Payload, RelocSectionReader, TypeRef};

const CODE_RELOCATIONS: &str = "reloc.CODE";
const UNREACHABLE: u8 = 0x00;

/// Each of Leptos' erased views points to a second way of hydrating it, which only `hydrate_lazy` takes. Muster calls
/// `hydrate_body`, but no linker can see that behind the pointers. The splitter then drops all that these alone called.
///
/// The bodies are overwritten where they stand, because the relocations of all the others count on their offsets.
pub fn empty_lazy_hydration(wasm: &[u8]) -> Result<Vec<u8>> {
    let payloads = Parser::new(0).parse_all(wasm).collect::<Result<Vec<_>, _>>()?;
    let bodies = lazy_bodies(&payloads)?;
    if bodies.is_empty() {
        println!("cargo::warning=Leptos' lazy hydration was not found, so the WASM is larger than it need be");
    }
    let mut emptied = wasm.to_vec();
    for body in &bodies {
        // The first zero says that there are no locals, and the last byte stays as the function's end.
        emptied[body.start..body.end - 1].fill(UNREACHABLE);
    }

    let (mut module, mut code_start) = (Module::new(), 0);
    for payload in &payloads {
        if let Payload::CodeSectionStart { range, .. } = payload {
            code_start = range.start;
        }
        if let Payload::CustomSection(section) = payload
            && let (CODE_RELOCATIONS, KnownCustom::Reloc(relocations)) = (section.name(), section.as_known())
        {
            let data = retain(wasm, &relocations, |offset| !is_within(&bodies, code_start + offset))?;
            module.section(&CustomSection { name: CODE_RELOCATIONS.into(), data: data.into() });
        } else if let Some((id, range)) = payload.as_section() {
            module.section(&RawSection { id, data: &emptied[range] });
        }
    }
    Ok(module.finish())
}

/// In the order of the file.
fn lazy_bodies(payloads: &[Payload]) -> Result<Vec<Range<usize>>> {
    // By function index, in which the imported ones come first.
    let (mut bodies, mut lazy) = (Vec::new(), Vec::new());
    for payload in payloads {
        match payload {
            Payload::ImportSection(imports) => {
                let imports = imports.clone().into_imports().flatten();
                bodies.extend(imports.filter(|import| matches!(import.ty, TypeRef::Func(_))).map(|_| None));
            }
            Payload::CodeSectionEntry(body) => bodies.push(Some(body.range())),
            Payload::CustomSection(section) => {
                let KnownCustom::Name(names) = section.as_known() else { continue };
                for subsection in names {
                    let Name::Function(functions) = subsection? else { continue };
                    for function in functions.into_iter().flatten().filter(|function| is_lazy(function.name)) {
                        lazy.push(bodies.get(function.index as usize).cloned().flatten().context("it has no body")?);
                    }
                }
            }
            _ => {}
        }
    }
    lazy.sort_by_key(|body| body.start);
    Ok(lazy)
}

/// Only the body of the future. Smaller functions may have been merged with equal ones that do run.
fn is_lazy(symbol: &str) -> bool {
    symbol.contains("hydrate_async") && {
        let name = format!("{:#}", rustc_demangle::demangle(symbol));
        name.starts_with('<') && name.ends_with("IntoAny>::into_any::hydrate_async::{{closure}}")
    }
}

fn is_within(ranges: &[Range<usize>], position: usize) -> bool {
    ranges.get(ranges.partition_point(|range| range.end <= position)).is_some_and(|range| range.contains(&position))
}

/// The content of a section of relocations, with only those whose offsets `keep` accepts.
fn retain(wasm: &[u8], relocations: &RelocSectionReader, keep: impl Fn(usize) -> bool) -> Result<Vec<u8>> {
    let entries = relocations.entries().into_iter_with_offsets().collect::<Result<Vec<_>, _>>()?;
    let ends = entries.iter().skip(1).map(|(start, _)| *start).chain([relocations.range().end]);
    let kept = entries.iter().zip(ends).filter(|((_, entry), _)| keep(entry.offset as usize));
    let kept: Vec<_> = kept.map(|((start, _), end)| &wasm[*start..end]).collect();
    let mut data = Vec::new();
    relocations.section_index().encode(&mut data);
    kept.len().encode(&mut data);
    data.extend(kept.concat());
    Ok(data)
}
