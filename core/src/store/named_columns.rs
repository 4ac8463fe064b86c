//! No statement in this crate reads all columns with a star.
//!
//! A server keeps its statements prepared, and PostgreSQL fails one whose result gets another column. A star would
//! therefore break running servers when a later version adds a column.

use std::fs;
use std::path::{Path, PathBuf};

/// Every Rust file under `folder`, apart from tests.
fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.file_stem().is_some_and(|name| name != "tests" && name != "named_columns"))
        .flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] })
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .collect()
}

/// The numbers of the lines in which a star stands for columns.
fn lines_with_a_star(source: &str) -> Vec<usize> {
    let stands_for_columns = |at: &usize| {
        let (before, after) = (source[..*at].trim_end(), source[at + 1..].trim_start());
        // A star with a dot after it is a step of a path into JSON, which SQL never has.
        let follows_a_table = !source[at + 1..].starts_with('.')
            && source[..*at].strip_suffix('.').is_some_and(|name| name.ends_with(char::is_alphanumeric));
        let follows_a_keyword = ["SELECT", "DISTINCT", "RETURNING"].iter().any(|keyword| before.ends_with(keyword));
        let is_in_a_list = before.ends_with([',', '"']) && (after.starts_with(',') || after.starts_with("FROM"));
        follows_a_table || follows_a_keyword || is_in_a_list
    };
    let is_in_a_comment = |at: &usize| source[..*at].lines().last().is_some_and(|line| line.trim().starts_with("//"));
    let stars = source.match_indices('*').map(|(at, _)| at).filter(|at| stands_for_columns(at) && !is_in_a_comment(at));
    stars.map(|at| source[..at].matches('\n').count() + 1).collect()
}

#[test]
fn every_statement_names_its_columns() {
    let files = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    assert!(files.iter().any(|file| file.ends_with("store/query.rs")), "the sources were not found");
    for file in files {
        let lines = lines_with_a_star(&fs::read_to_string(&file).unwrap());
        assert!(lines.is_empty(), "name the columns in {}, lines {lines:?}", file.display());
    }
}

#[test]
fn a_star_is_found_where_it_stands_for_columns_and_nowhere_else() {
    for sql in ["SELECT * FROM t", "SELECT DISTINCT *", "SELECT a, t.*", "SELECT a, * FROM t", "RETURNING *"] {
        assert_eq!(lines_with_a_star(sql), [1], "{sql}");
    }
    assert_eq!(lines_with_a_star("SELECT\n    *\nFROM t"), [2]);
    for code in
        ["SELECT COUNT(*), a * 2", "use ids::*;", "split(text, *separator)", "Self { a, ..*self }", "alerts.*.status"]
    {
        assert!(lines_with_a_star(code).is_empty(), "{code}");
    }
}
