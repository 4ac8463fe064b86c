//! Files that are refused as a whole.

use muster_model::limits;

use super::{cells, numbered, rows, summary, workbook};
use crate::support::{TestApp, text};

#[tokio::test]
async fn two_address_columns_are_named_and_one_or_all_can_be_chosen() {
    let (_, ada) = TestApp::acme().await;
    let body = "Bo,bo@example.com,di@example.com\nCy,cy@example.com,eli@example.com";
    let headed = format!("Name,Email,Manager\n{body}");
    for (file, named) in [(&*headed, "column 2 (“Email”) and column 3 (“Manager”)"), (body, "column 2 and column 3")]
    {
        let error = ada.upload_list("", file).expect_error(422, "invalid").await;
        assert!(text(&error["details"]["fields"]["column"]).contains(named), "{error}");
    }
    let choices = [
        (&*headed, "email", "bo cy"),
        (&headed, "all", "bo di cy eli"),
        (body, "3", "di eli"),
        (body, "all", "bo di cy eli"),
    ];
    for (file, column, people) in choices {
        let report = ada.upload_list(&format!("dry_run=true&column={column}"), file).expect(200).await;
        assert_eq!(
            summary(&report),
            people.split(' ').map(|name| format!("{name} member invited")).collect::<Vec<_>>()
        );
    }
    for column in ["Phone", "0", "4"] {
        ada.upload_list(&format!("column={column}"), &headed).expect_invalid(&["column"]).await;
    }
}

#[tokio::test]
async fn an_ambiguous_damaged_or_foreign_file_is_refused_with_its_cause() {
    let (_, ada) = TestApp::acme().await;
    let two_sheets = workbook(&[("Staff", cells("bo@example.com")), ("Alumni", cells("cy@example.com"))]);
    let cases: [(&[u8], &str); 10] = [
        (&two_sheets, "“Staff” and “Alumni”"),
        (&two_sheets[..two_sheets.len() / 2], "damaged"),
        (b"Email,Role,Access\nbo@example.com,admin,viewer", "column 2 (“Role”) and column 3 (“Access”)"),
        (b"Name,Email\n\"Bo,bo@example.com\nCy,cy@example.com", "quotation mark on line 2"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old Excel file"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"%PDF-1.7\nbo@example.com", "not text"),
        (b"BEGIN:VCARD\nEMAIL:bo@example.com\nEND:VCARD", "vCard"),
        (b"Name,Email\n", "names nobody"),
        (b"", "names nobody"),
    ];
    for (file, cause) in cases {
        let error = ada.upload_list("", file).expect_error(422, "invalid").await;
        assert!(text(&error["details"]["fields"]["file"]).contains(cause), "{cause}: {error}");
    }
}

#[tokio::test]
async fn a_file_over_2_mib_or_1000_rows_or_20_mib_unpacked_is_refused() {
    let (_, ada) = TestApp::acme().await;
    let padded = |size: usize| format!("bo@example.com{}", "\0".repeat(size - "bo@example.com".len()));
    assert_eq!(summary(&ada.preview_list(padded(limits::BULK_BYTES)).await), ["bo member invited"]);
    assert_eq!(rows(&ada.preview_list(format!("Email\n{}", "bo@example.com\n".repeat(1000))).await).len(), 1000);

    let long_cells = |number_of: fn(usize) -> usize| {
        let row = |at| vec![format!("{}{}", number_of(at), "x".repeat(32_000))];
        workbook(&[("List", (0..660).map(row).collect())])
    };
    let cases = [
        (padded(limits::BULK_BYTES + 1).into(), "2 MiB"),
        (numbered(1001).into(), "1000 rows"),
        (numbered(1001).replace('\n', ", ").into(), "1000 rows"),
        (workbook(&[("List", cells(&numbered(1100)))]), "1000 rows"),
        (long_cells(|at| at), "20 MiB"),
        // The archive holds a repeated text only once.
        (long_cells(|_| 0), "20 MiB"),
    ];
    for (file, limit) in cases {
        let error = ada.upload_list("", file).expect_error(413, "too_large").await;
        assert!(text(&error["message"]).contains(limit), "{error}");
    }
}

#[tokio::test]
async fn a_bad_option_refuses_the_whole_list() {
    let (_, ada) = TestApp::acme().await;
    for (field, value) in [("role", "king"), ("ttl_days", "31"), ("access_expires_at", "2001-01-01T00:00:00Z")] {
        ada.upload_list(&format!("{field}={value}"), "bo@example.com").expect_invalid(&[field]).await;
    }
}
