//! The rows of a sheet that are hidden or filtered out, which the library for workbooks does not tell.

use std::collections::BTreeSet;
use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Returns their numbers, counted from 1, or `None` if the file is damaged.
pub(super) fn of_sheet(file: &[u8], name: &str) -> Option<BTreeSet<u64>> {
    let mut archive = ZipArchive::new(Cursor::new(file)).ok()?;
    let id = look_up(&mut archive, "workbook.xml", ("name", name), "id")?;
    let target = look_up(&mut archive, "workbook.xml.rels", ("Id", &id), "Target")?;
    let (mut hidden, mut number) = (BTreeSet::new(), 0_u64);
    each_tag(&mut archive, target.trim_start_matches(['.', '/']), |tag| {
        if tag.local_name().as_ref() == "row" {
            number = attribute(tag, "r").and_then(|given| given.parse().ok()).unwrap_or(number.saturating_add(1));
            if matches!(attribute(tag, "hidden").as_deref(), Some("1" | "true")) {
                hidden.insert(number);
            }
        }
    })?;
    Some(hidden)
}

/// The attribute `wanted` of the first tag that has the attribute `key` with this value.
fn look_up(archive: &mut Archive<'_>, part: &str, (key, value): (&str, &str), wanted: &str) -> Option<String> {
    let mut found = None;
    each_tag(archive, part, |tag| {
        if found.is_none() && attribute(tag, key).as_deref() == Some(value) {
            found = attribute(tag, wanted);
        }
    })?;
    found
}

/// Reads the part whose path ends in `part`.
fn each_tag(archive: &mut Archive<'_>, part: &str, mut visit: impl FnMut(&BytesStart<'_>)) -> Option<()> {
    let is_it = |index: &usize| {
        let path = archive.name_for_index(*index).and_then(Result::ok).unwrap_or_default();
        path.replace('\\', "/").to_lowercase().ends_with(&part.to_lowercase())
    };
    let index = (0..archive.len()).find(is_it)?;
    let (mut reader, mut buffer) = (Reader::from_reader(BufReader::new(archive.by_index(index).ok()?)), Vec::new());
    loop {
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(tag) | Event::Empty(tag) => visit(&tag),
            Event::Eof => return Some(()),
            _ => {}
        }
        buffer.clear();
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = tag.attributes().with_checks(false).flatten().find(|found| found.key.local_name().as_ref() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}
