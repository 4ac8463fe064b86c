//! A list as CSV, and the way back in.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use serde_json::{Value, json};

use crate::support::{Client, TestApp, text};

async fn download(reader: &Client, path: &str) -> String {
    reader.get(path).send().await.expect(200).body
}

fn column_of(file: &str, heading: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(file.as_bytes());
    let at = reader.headers().expect("a heading").iter().position(|own| own == heading).expect("the column");
    reader.records().map(|record| record.expect("a record")[at].to_owned()).collect()
}

async fn import(app: &TestApp, importer: &Client, project: &str, file: impl Into<Vec<u8>>) {
    let (path, file): (_, Vec<u8>) = (format!("projects/{project}/imports"), file.into());
    let answer = importer.request("POST", &path).body("application/octet-stream", file).send().await;
    assert!(answer.json()["id"].is_string(), "{}", answer.body);
    app.run_jobs().await;
}

/// What an import must bring back, with a parent by its title.
async fn contents(reader: &Client, project: &str) -> Vec<Value> {
    let mut tasks = Vec::new();
    for id in reader.listed(&format!("projects/{project}/tasks?order=oldest"), "id").await {
        let task = reader.get(&format!("tasks/{id}")).expect(200).await;
        let fields = ["title", "description", "status", "priority", "labels", "estimate", "due_date", "assignee_id"];
        tasks.push(json!([fields.map(|field| &task[field]), task["parent"]["title"], task["created_at"]]));
    }
    tasks.sort_by_key(Value::to_string);
    tasks
}

#[tokio::test]
async fn an_export_holds_no_formula_and_an_import_reads_it_back_unchanged() {
    let (app, ada) = TestApp::acme_with_site().await;
    let inline = vec![
        "=", "+", "-", "@", "'", "''", "＝", "\"", ",", ", ", ";", "|", " ", "\u{a0}", "東京", "عمل", "e\u{301}", "n/a",
    ];
    let joined =
        |pieces: Vec<&'static str>| prop::collection::vec(select(pieces), 0..5).prop_map(|pieces| pieces.concat());
    let line = || (joined(inline.clone()), joined(inline.clone())).prop_map(|(start, end)| format!("{start}x{end}"));
    let lines = joined([inline.clone(), vec!["\n", "\n\n", "\t", "    ", "\u{2028}", "```", "\n", "\t"]].concat());
    let task = (
        (line(), lines, prop::collection::vec(line(), 0..3)),
        select(vec![None, Some(0.0), Some(0.5), Some(1.125), Some(1200.0)]),
        select(vec![&[][..], &["claim"][..], &["close"][..], &["cancel"][..], &["block"][..]]),
    );
    let tasks = prop::collection::vec(task, 30).new_tree(&mut TestRunner::deterministic()).unwrap().current();
    let mut parent = Value::Null;
    for (at, ((title, description, labels), estimate, actions)) in tasks.into_iter().enumerate() {
        let (priority, due_date) =
            (["low", "medium", "high", "critical"][at % 4], (at % 2 == 0).then_some("2040-02-01"));
        let fields = json!({
            "title": title, "description": description, "labels": labels, "estimate": estimate, "priority": priority,
            "due_date": due_date, "parent_id": parent,
        });
        let task = ada.drive(&ada.add_task_with(fields).await, actions).await;
        parent = if at % 3 != 2 && actions.is_empty() { task["id"].clone() } else { Value::Null };
    }

    let file = download(&ada, "projects/site/tasks/export").await;
    for record in csv::Reader::from_reader(file.as_bytes()).into_records().map(Result::unwrap) {
        let is_live = |cell: &str| cell.starts_with('\t') || cell.trim_start().starts_with(['=', '+', '-', '@', '＝']);
        assert!(!record.iter().any(is_live), "{record:?}");
    }
    assert!(column_of(&file, "parent").iter().any(|parent| !parent.is_empty()));
    ada.start_project(json!({ "name": "Copy" })).expect(201).await;
    import(&app, &ada, "copy", file).await;
    assert_eq!(contents(&ada, "copy").await, contents(&ada, "site").await);
}

#[tokio::test]
async fn an_export_has_what_its_list_has_and_addresses_only_for_those_who_may_see_them() {
    let (app, ada) = TestApp::acme_with_site().await;
    let gus = ada.bring_in("Gus", "viewer").await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    ada.add_task_with(json!({ "title": "Hers", "assignee_id": "me", "priority": "high" })).await;
    ada.add_task_with(json!({ "title": "His", "assignee_id": gus.id })).await;
    let many: String = (1..=201).map(|number| format!("Secret {number}\n")).collect();
    import(&app, &ada, "vault", format!("Title\n{many}")).await;

    for list in ["projects/vault/tasks", "workspaces/acme/tasks"] {
        let pages = ada.pages(&format!("{list}?order=oldest&priority=medium&limit=200")).await;
        let keys: Vec<_> =
            pages.iter().flat_map(|page| page["items"].as_array().unwrap()).map(|task| text(&task["key"])).collect();
        assert_eq!(
            column_of(&download(&ada, &format!("{list}/export?order=oldest&priority=medium")).await, "key"),
            keys
        );
        assert!(keys.len() > 200);
        ada.get(&format!("{list}/export?status=odd")).expect_invalid(&["status"]).await;
    }
    let hers = download(&ada, "projects/site/tasks/export?order=oldest").await;
    assert_eq!(column_of(&hers, "assignee_email"), ["ada@example.com", "gus@example.com"]);
    let his = download(&gus, "workspaces/acme/tasks/export?order=oldest").await;
    assert_eq!(column_of(&his, "assignee"), ["Ada", "Gus"]);
    assert_eq!(column_of(&his, "assignee_email"), ["", "gus@example.com"]);
    gus.get("projects/vault/tasks/export").expect(404).await;
}

#[tokio::test]
async fn a_workbook_is_read_from_its_sheet_of_tasks_with_its_dates_and_numbers() {
    let (app, ada) = TestApp::acme_with_site().await;
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Read me first").unwrap();
    let (sheet, day) = (book.add_worksheet(), ExcelDateTime::from_ymd(2040, 2, 1).unwrap());
    sheet.write(0, 0, "Our plan").unwrap().write_row(2, 1, ["Task", "Done", "Points", "Due"]).unwrap();
    sheet.write(4, 1, "Paint").unwrap().write(4, 2, true).unwrap().write(4, 3, 1.125).unwrap();
    sheet.write_with_format(4, 4, &day, &Format::new().set_num_format("mm/dd/yy")).unwrap();
    import(&app, &ada, "site", book.save_to_buffer().unwrap()).await;

    let file = download(&ada, "projects/site/tasks/export").await;
    let cells = ["title", "status", "estimate", "due_date"].map(|heading| column_of(&file, heading).concat());
    assert_eq!(cells, ["Paint", "done", "1.125", "2040-02-01"]);
}
