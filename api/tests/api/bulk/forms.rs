//! Lists as programs export them and as people type them.

use super::{cells, numbered, rows, summary, workbook};
use crate::support::TestApp;

#[tokio::test]
async fn exports_pasted_cells_and_recipient_lines_with_roles_read_alike() {
    let (_, ada) = TestApp::acme().await;
    let files = [
        "sep=;\r\nE-Mail;Rolle\r\nbo@example.com;Admin\r\ncy@example.com;Viewer\r\n",
        "Prepared by,hr@example.com\n\nName,Email,Role\nBo,bo@example.com,admin\nCy,cy@example.com,viewer",
        "\"Name,Email,Role\"\n\"Bo,bo@example.com,admin\"\n\"Cy,cy@example.com,viewer\"",
        "Email,Role\nbo@example.com,admin\nEmail,Role\ncy@example.com,viewer",
        "| Email | Role |\n|---|:-:|\n| bo@example.com | admin |\n| cy@example.com | viewer |",
        "```csv\nbo@example.com,admin.\ncy@example.com,ｖｉｅｗｅｒ\n```",
        "Bo <bo@example.com> (admin)\nCy <cy@example.com> viewer",
        "Bo <bo@example.com> admin, Cy <cy@example.com> viewer",
        "1. bo@example.com: admin\n2. Cy Cole cy@example.com - Viewer",
    ];
    let sheets = [
        workbook(&[
            ("Read me", cells("Fill in the next sheet")),
            ("List", cells("\n|bo@example.com|admin\n|cy@example.com|viewer")),
        ]),
        workbook(&[("One column", cells("Email;Role\nbo@example.com;admin\ncy@example.com;viewer"))]),
    ];
    for file in files.map(Vec::from).into_iter().chain(sheets) {
        let read = summary(&ada.preview_list(&file).await);
        assert_eq!(read, ["bo admin invited", "cy viewer invited"], "{}", String::from_utf8_lossy(&file));
    }
}

#[tokio::test]
async fn contacts_and_recipient_lines_without_roles_take_the_usual_one() {
    let (_, ada) = TestApp::acme().await;
    let files = [
        "To: Brandt, Bo <BO@example.com>; \"Cole, Cy\" <cy@example.com>;",
        "Bo Brandt (bo@example.com), mailto:cy@example.com?subject=Hello",
        "bo@example.com cy@example.com",
        "bo@example.com，cy＠example.com",
        "First Name,Labels,E-mail 1 - Label,E-mail 1 - Value,E-mail 2 - Value\nBo,* myContacts,* Work,bo@example.com,\nCy,,,cy@example.com,",
        "First Name,Job Title,E-mail Address,E-mail Display Name,Notes\r\nBo,Owner,bo@example.com,Bo (bo@example.com),\r\n\
         Cy,Admin,cy@example.com,Cy (cy@example.com),\"Away in May\r\nAsk Di, di@example.com\"\r\n",
    ];
    for file in files {
        let report = ada.upload_list("dry_run=true&role=Guest", file).expect(200).await;
        assert_eq!(summary(&report), ["bo guest invited", "cy guest invited"], "{file}");
    }
}

#[tokio::test]
async fn a_mistyped_address_or_role_is_reported_and_never_dropped_or_guessed() {
    let (_, ada) = TestApp::acme().await;
    let cases = [
        ("cy.example.com, Bo <bo@example.com>", "cy.example.com member invalid"),
        ("cy.example.com; bo@example.com", "cy.example.com member invalid"),
        ("cy at example dot com\nbo@example.com", "cy at example dot com member invalid"),
        ("cy@example,com\nbo@example.com", "cy@example member invalid"),
        ("cy cole@example.com\nbo@example.com", "cy cole member invalid"),
        ("cy@example.com,veiwer\nbo@example.com", "cy veiwer invalid"),
        ("cy@example.com Administrator\nbo@example.com", "cy Administrator invalid"),
        ("Email,Name,Role\ncy@example.com,viewer\nbo@example.com,Bo,", "cy viewer invalid"),
        ("Name,Email\nCy,\nBo,bo@example.com", "Cy member invalid"),
    ];
    for (file, first) in cases {
        assert_eq!(summary(&ada.preview_list(file).await), [first, "bo member invited"], "{file}");
    }
    let report = ada.preview_list("Bo <bo@example.com>; Cy Cole; Dean, Di <di@example.com>").await;
    assert_eq!(summary(&report), ["bo member invited", "Cy Cole member invalid", "di member invited"]);
    let report = ada.preview_list("bo@example.com,admin\ncy@example.com,reader\ndi@example.com,reader").await;
    assert_eq!(summary(&report), ["bo admin invited", "cy reader invalid", "di reader invalid"]);
}

#[tokio::test]
async fn whatever_was_left_out_or_inferred_gets_a_note() {
    let (_, ada) = TestApp::acme().await;
    let cases = [
        ("Spring intake\nEmail\nbo@example.com", "Line 1 was taken for a title: Spring intake"),
        ("Email,Type\nbo@example.com,Guest", "No roles were taken from column 2 (“Type”)"),
        ("Email,Job title\nbo@example.com,Owner", "No roles were taken from column 2 (“Job title”)"),
        ("Bo brandt@example.com", "“Bo” on line 1"),
        ("bo@example.com,Owner\ncy@example.com,Engineer", "Roles were taken from column 2, though"),
    ];
    for (file, note) in cases {
        let notes = ada.preview_list(file).await["notes"].to_string();
        assert!(notes.contains(note), "{file}: {notes}");
    }
}

#[tokio::test]
async fn lines_are_counted_as_an_editor_or_a_spreadsheet_shows_them() {
    let (_, ada) = TestApp::acme().await;
    let text = "Name,Email\r\n\r\n\"Bo\r\nBrandt\",bo@example.com\r\nCy,cy@example.com";
    for file in [text.into(), workbook(&[("List", cells("Email\n\nbo@example.com\n\ncy@example.com"))])] {
        let report = ada.preview_list(file).await;
        assert_eq!(rows(&report).iter().map(|row| &row["line"]).collect::<Vec<_>>(), [3, 5]);
    }
}

#[tokio::test]
async fn a_long_recipient_line_in_one_cell_is_read_to_its_end() {
    let (_, ada) = TestApp::acme().await;
    let report = ada.preview_list(workbook(&[("List", cells(&numbered(100).replace('\n', "; ")))])).await;
    assert_eq!(summary(&report), (0..100).map(|number| format!("p{number} member invited")).collect::<Vec<_>>());
}
