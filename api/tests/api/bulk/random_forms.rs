//! Known rows, written in random forms, give the result of a clean file.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::{summary, workbook};
use crate::support::TestApp;

const PEOPLE: [[&str; 3]; 5] = [
    ["Bo Brandt", "bo@example.com", "admin"],
    ["Céline Dupré", "celine+team@example.com", "member"],
    ["Öberg, Di", "di.oberg@example.com", "viewer"],
    ["Eli \"Ace\" O'Hara", "o'hara@example.com", "guest"],
    ["Fen; Jr.", "fen_2@example.com", "member"],
];
const HEADINGS: [[&str; 3]; 5] = [
    ["Name", "Email", "Role"],
    ["FULL NAME", "E-MAIL ADDRESS", "ACCESS LEVEL"],
    ["display_name", "work_email", "workspace_role"],
    ["Nom", "Adresse électronique", "Rôle"],
    ["Person", "Login", "Permissions"],
];

#[derive(Clone, Copy, Debug)]
enum Saved {
    Utf8,
    Utf8WithMark,
    Utf16 { is_little_endian: bool, has_mark: bool },
    Windows1252,
    MacRoman,
    Xlsx,
}

#[derive(Debug)]
struct Form {
    people: Vec<[&'static str; 3]>,
    columns: Vec<usize>,
    heading: Option<[&'static str; 3]>,
    has_title: bool,
    /// An empty row is inserted after every so many rows.
    empty_row_every: usize,
    padding: &'static str,
    in_capitals: bool,
    quotes_all: bool,
    separator: &'static str,
    line_end: &'static str,
    saved: Saved,
}

fn saved() -> impl Strategy<Value = Saved> {
    let utf16 =
        any::<(bool, bool)>().prop_map(|(is_little_endian, has_mark)| Saved::Utf16 { is_little_endian, has_mark });
    let others = select(&[Saved::Utf8, Saved::Utf8WithMark, Saved::Windows1252, Saved::MacRoman, Saved::Xlsx][..]);
    prop_oneof![1 => utf16, 3 => others]
}

prop_compose! {
    fn form()(
        people in subsequence(PEOPLE.to_vec(), 1..=5).prop_shuffle(),
        columns in select(vec![vec![0, 1, 2], vec![1, 2]]).prop_shuffle(),
        heading in proptest::option::weighted(0.7, select(&HEADINGS[..])),
        (has_title, in_capitals, quotes_all) in any::<(bool, bool, bool)>(),
        empty_row_every in 1..8_usize,
        padding in select(&["", " ", "  ", "\u{a0}"][..]),
        separator in select(&[",", ";", "\t", "|"][..]),
        line_end in select(&["\n", "\r\n", "\r"][..]),
        saved in saved(),
    ) -> Form {
        Form { people, columns, heading, has_title, empty_row_every, padding, in_capitals, quotes_all, separator, line_end, saved }
    }
}

impl Form {
    fn rows(&self) -> Vec<Vec<String>> {
        let cell = |text: &str| {
            format!("{0}{1}{0}", self.padding, if self.in_capitals { text.to_uppercase() } else { text.to_owned() })
        };
        let mut rows = Vec::from_iter(self.has_title.then(|| vec!["New colleagues in spring".to_owned()]));
        for (at, row) in self.heading.iter().chain(&self.people).enumerate() {
            rows.push(self.columns.iter().map(|column| cell(row[*column])).collect());
            if (at + 1) % self.empty_row_every == 0 {
                rows.push(vec![String::new(); 1 + at % 3]);
            }
        }
        rows
    }

    fn bytes(&self) -> Vec<u8> {
        let quote = |cell: &String| {
            let is_quoted = self.quotes_all || cell.contains(self.separator) || cell.contains('"');
            if is_quoted { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell.clone() }
        };
        let line = |row: &Vec<String>| row.iter().map(quote).collect::<Vec<_>>().join(self.separator) + self.line_end;
        let text: String = self.rows().iter().map(line).collect();
        match self.saved {
            Saved::Utf8 => text.into(),
            Saved::Utf8WithMark => format!("\u{feff}{text}").into(),
            Saved::Utf16 { is_little_endian, has_mark } => {
                let units = has_mark.then_some(0xfeff).into_iter().chain(text.encode_utf16());
                units.flat_map(if is_little_endian { u16::to_le_bytes } else { u16::to_be_bytes }).collect()
            }
            Saved::Windows1252 => encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            // MacRoman cannot be told from other code pages, so its no-break space would be read as a letter.
            Saved::MacRoman => encoding_rs::MACINTOSH.encode(&text.replace('\u{a0}', " ")).0.into(),
            Saved::Xlsx => workbook(&[("People", self.rows())]),
        }
    }
}

fn samples<T>(strategy: impl Strategy<Value = T>, count: usize) -> Vec<T> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).expect("a sample").current()).collect()
}

#[tokio::test]
async fn every_form_of_a_list_gives_the_result_of_the_clean_one() {
    let (_, ada) = TestApp::acme().await;
    for form in samples(form(), 300) {
        let clean = |[_, address, role]: &[&str; 3]| format!("{} {role} invited", address.replace("@example.com", ""));
        let report = ada.upload_list("dry_run=true", form.bytes()).send().await;
        assert_eq!(report.status, 200, "{form:?}: {}", report.body);
        assert_eq!(summary(&report.json()), form.people.iter().map(clean).collect::<Vec<_>>(), "{form:?}");
    }
}

#[tokio::test]
async fn random_bytes_and_scrambled_text_are_answered_without_a_panic() {
    let (_, ada) = TestApp::acme().await;
    let pieces =
        ["bo@example.com", "@", "Email", "Role", "admin", "é", "\"", "<", ">", ",", ";", "\t", "\n", " ", "sep="];
    let scrambled =
        prop::collection::vec(select(pieces.to_vec()), 0..30).prop_map(|pieces| pieces.concat().into_bytes());
    for file in samples(prop_oneof![1 => any::<Vec<u8>>(), 3 => scrambled], 300) {
        let answer = ada.upload_list("dry_run=true", file).send().await;
        // The server reports a panic in the file's reader as a damaged file, so that word must not appear.
        assert!(matches!(answer.status, 200 | 422) && !answer.body.contains("damaged"), "{answer:?}");
    }
}
