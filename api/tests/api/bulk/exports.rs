//! Lists that come out of other systems, with more in them than people to invite.

use std::io::{Cursor, Write};

use rust_xlsxwriter::Workbook;

use super::{cells, rows, summary, workbook};
use crate::support::{TestApp, text};

#[tokio::test]
async fn a_role_comes_only_from_a_column_that_is_headed_so() {
    let (_app, ada) = TestApp::acme().await;
    for heading in ["jobTitle", "Notes", "Funktion", "Job role"] {
        let report = ada.preview_list(format!("Email,{heading}\nbo@example.com,Owner\ncy@example.com,Admin")).await;
        assert_eq!(summary(&report), ["bo member invited", "cy member invited"], "{heading}");
        assert!(text(&report["notes"][0]).starts_with("No roles were taken"), "{report}");
    }
    let sheet = workbook(&[("People", cells("Email|Team|Role\nbo@example.com|Admin\ncy@example.com|Print|viewer"))]);
    assert_eq!(summary(&ada.preview_list(sheet).await), ["bo member invited", "cy viewer invited"]);
}

#[tokio::test]
async fn deactivated_accounts_bots_and_hidden_rows_are_left_out_with_the_reason() {
    let (_app, ada) = TestApp::acme().await;
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("A & B").unwrap();
    sheet.write_column(0, 0, ["Email", "bo@example.com", "cy@example.com"]).unwrap().set_row_hidden(2).unwrap();
    let list = |heading: &str, one: &str, other: &str| {
        format!("mail,{heading}\nbo@example.com,{one}\ncy@example.com,{other}").into_bytes()
    };
    let cases = [
        (list("accountEnabled", "True", "False"), "deactivated"),
        (list("Status [READ ONLY]", "Active", "Suspended"), "deactivated"),
        (list("deleted", "0", "1"), "deactivated"),
        (list("status", "Member", "Bot"), "a bot"),
        (list("is_bot", "", "true"), "a bot"),
        (book.save_to_buffer().unwrap(), "hidden"),
    ];
    for (file, reason) in cases {
        let report = ada.preview_list(file).await;
        assert_eq!(summary(&report), ["bo member invited", "cy member invalid"], "{reason}");
        assert!(text(&rows(&report)[1]["message"]).contains(reason), "{report}");
    }
}

#[tokio::test]
async fn a_contact_with_several_addresses_is_invited_once() {
    let (_app, ada) = TestApp::acme().await;
    let report = ada.preview_list("Name,E-mail 1 - Value\nBo,bo@example.com ::: bo@example.org").await;
    assert_eq!(summary(&report), ["bo member invited"]);
    assert_eq!(report["notes"][0], "Line 2 has several addresses for one person. The first was taken.");
}

#[tokio::test]
async fn a_row_says_when_it_raises_a_guest_or_readmits_someone() {
    let (_app, ada) = TestApp::acme().await;
    ada.admit("Bo", "guest").await;
    ada.remove(&ada.admit("Cy", "member").await).expect(204).await;
    let report = ada.preview_list("bo@example.com\ncy@example.com").await;
    for (row, warning) in rows(&report).iter().zip(["They are a guest now", "Their access was ended earlier"]) {
        assert!(text(&row["message"]).starts_with(warning), "{row}");
    }
}

#[tokio::test]
async fn a_small_file_of_millions_of_empty_cells_is_refused_before_they_are_read() {
    let (_app, ada) = TestApp::acme().await;
    let mut packed = zip::ZipWriter::new(Cursor::new(Vec::new()));
    packed.start_file("xl/sharedStrings.xml", zip::write::SimpleFileOptions::default()).unwrap();
    packed.write_all("<si/>".repeat(1_300_000).as_bytes()).unwrap();
    for file in [format!("a@example.com{}", ",".repeat(2_000_000)).into_bytes(), packed.finish().unwrap().into_inner()]
    {
        let refusal = ada.upload_list("dry_run=true", file).expect_error(413, "too_large").await;
        assert!(text(&refusal["message"]).contains("cells"), "{refusal}");
    }
}
