//! `muster invite --file`.

use std::fs::{File, write};

use tempfile::NamedTempFile;

use super::host::{fails, succeeds};
use super::station::Station;
use crate::support::{cells, column, summary, workbook};

#[tokio::test]
async fn a_file_is_previewed_and_then_invited_by_the_column_chosen() {
    let (station, file) = (Station::for_a("admin").await, NamedTempFile::new().unwrap());
    write(&file, workbook(&[("List", cells("Email|Manager\ncy@example.com|di@example.com"))])).unwrap();
    let invite = |options: &str| {
        let mut command = station.muster(&format!("invite {options} --file"));
        command.arg(file.path());
        command
    };

    assert!(fails(&mut invite("--role viewer")).await.contains("(“Manager”)"));
    let preview = succeeds(&mut invite("--column Email --dry-run")).await;
    assert!(preview.contains("cy@example.com") && preview.ends_with("Would invite 1 of 1."), "{preview}");
    assert!(column(&station.ada.read("invitations").await, "email").is_empty());

    let report = succeeds(&mut invite("--column Email --role viewer --json")).await;
    assert_eq!(summary(&serde_json::from_str(&report).unwrap()), ["cy viewer invited"]);
    assert_eq!(column(&station.ada.read("invitations").await, "email"), ["cy@example.com"]);
}

#[tokio::test]
async fn the_command_fails_on_a_refused_row_a_missing_file_or_one_too_large() {
    let (station, file) = (Station::for_a("admin").await, NamedTempFile::new().unwrap());
    let cases =
        [("cy@example.com,member\ndi@example.com,owner".to_owned(), "1 of 2 rows"), ("x".repeat(3 << 20), "2 MiB")];
    for (list, cause) in cases {
        write(&file, list).unwrap();
        let complaint = fails(station.muster("invite --file -").stdin(File::open(&file).unwrap())).await;
        assert!(complaint.contains(cause), "{complaint}");
    }
    let missing = station.host.data_dir().join("missing.csv");
    assert!(fails(station.muster("invite --file").arg(missing)).await.contains("missing.csv cannot be read"));
    assert_eq!(column(&station.ada.read("invitations").await, "email"), ["cy@example.com"]);
}
