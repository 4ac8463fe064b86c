//! The log as a file.

use serde_json::{Value, json};

use crate::support::{Answer, Person, TestApp, text};

async fn export(reader: &Person, query: &str) -> Answer {
    reader.get(&format!("workspaces/acme/audit/export?{query}")).send().await.expect(200)
}

fn json_lines(file: &Answer) -> Vec<Value> {
    file.body.lines().map(|line| serde_json::from_str(line).expect("a line of JSON")).collect()
}

#[tokio::test]
async fn both_formats_hold_every_entry_of_a_long_log_once_the_oldest_first() {
    let (app, ada) = TestApp::acme().await;
    app.found("Elsewhere", "Eve").await;
    ada.lengthen_the_log().await;
    let numbers: Vec<_> = (1..=1001).map(|seq| seq.to_string()).collect();

    let (jsonl, csv) = (export(&ada, "").await, export(&ada, "format=csv").await);
    let entries = json_lines(&jsonl);
    assert_eq!(entries.iter().map(|entry| entry["seq"].to_string()).collect::<Vec<_>>(), numbers);
    assert_eq!(entries[1000], ada.read("audit?limit=1").await["items"][0]);

    let rows: Vec<_> = csv.body.lines().collect();
    assert!(rows[0].starts_with("\u{feff}seq,at,action,") && rows[1001].ends_with(text(&entries[1000]["hmac"])));
    assert_eq!(rows[1..].iter().filter_map(|row| row.split(',').next()).collect::<Vec<_>>(), numbers);
    for (file, name, kind) in [(jsonl, "acme-audit.jsonl", "application/"), (csv, "acme-audit.csv", "text/csv")] {
        assert!(file.header("content-disposition").unwrap().contains(name), "{:?}", file.headers);
        assert!(file.header("content-type").unwrap().starts_with(kind), "{:?}", file.headers);
    }
}

#[tokio::test]
async fn a_name_that_looks_like_a_formula_is_disarmed_in_csv_and_exact_in_json() {
    let (_, ada) = TestApp::acme().await;
    let cases =
        [("=1+1", "'=1+1"), ("+1", "'+1"), ("-1", "'-1"), ("@SUM(A1)", "'@SUM(A1)"), ("a;=\"b\"", "\"a;=\"\"b\"\"\"")];
    for (name, cell) in cases {
        ada.patch("workspaces/acme", json!({ "name": name })).expect(200).await;
        let csv = export(&ada, "format=csv").await;
        assert_eq!(csv.body.lines().last().unwrap().split(',').nth(13), Some(cell));
        assert_eq!(json_lines(&export(&ada, "format=jsonl").await).pop().unwrap()["target"]["name"], name);
    }
}

#[tokio::test]
async fn it_takes_the_logs_filters_and_refuses_a_bad_one_before_it_begins() {
    let (_, ada) = TestApp::acme().await;
    ada.admit("Bo", "member").await;
    let entries = json_lines(&export(&ada, "action=membership&actor=me").await);
    assert_eq!(entries.iter().map(|entry| &entry["action"]).collect::<Vec<_>>(), ["membership.invited"]);
    for field in ["format", "from"] {
        ada.get(&format!("workspaces/acme/audit/export?{field}=xml")).expect_invalid(&[field]).await;
    }
}
