//! An owner's download of the workspace.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use axum::body::{BodyDataStream, to_bytes};
use futures::StreamExt;
use muster_model::time::MINUTE;
use serde_json::{Value, json};
use zip::ZipArchive;

use crate::support::{PASSWORD, Person, TestApp, everything_in, task_path, text};

const EXPORT: &str = "workspaces/acme/export";

/// What a zip holds, by path.
struct Unpacked(BTreeMap<String, Vec<u8>>);

impl Unpacked {
    async fn by(owner: &Person) -> Self {
        let answer = owner.get(EXPORT).begin().await;
        assert_eq!(answer.headers()["content-type"], "application/zip");
        let bytes = to_bytes(answer.into_body(), usize::MAX).await.expect("a whole body");
        let mut zip = ZipArchive::new(Cursor::new(bytes)).expect("a zip");
        let count = zip.len();
        let entry = |at: usize| {
            let (mut file, mut bytes) = (zip.by_index(at).expect("an entry"), Vec::new());
            file.read_to_end(&mut bytes).expect("its checksum is right");
            (String::from_utf8_lossy(file.name_raw()).into_owned(), bytes)
        };
        Self((0..count).map(entry).collect())
    }

    fn lines(&self, name: &str) -> Vec<Value> {
        let text = String::from_utf8_lossy(&self.0[name]);
        text.lines().map(|line| serde_json::from_str(line).expect("a line of JSON")).collect()
    }

    fn column(&self, kind: &str, field: &str) -> Value {
        self.lines(&format!("{kind}.jsonl")).iter().map(|line| line[field].clone()).collect()
    }

    fn holds(&self, part: &str) -> bool {
        self.0.values().any(|bytes| String::from_utf8_lossy(bytes).contains(part))
    }
}

#[tokio::test]
async fn it_holds_the_work_of_every_project_with_its_files_and_each_row_once() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    bo.start_project(json!({ "name": "Hiring", "access": "private" })).expect(201).await;
    bo.post("projects/hiring/tasks", json!({ "title": "Advert" })).expect(201).await;
    let sprint = json!({ "title": "Week 1", "start_date": "2030-01-07", "due_date": "2030-01-11" });
    let sprint = ada.post("projects/site/goals", sprint).expect(201).await;
    let (words, every_byte) = ("Zoë’s \"plan\" 🧭\nC:\\new", Vec::from_iter(0..=255_u8));
    let plan = json!({ "title": "Plan", "description": words, "estimate": 2.5, "goal_id": sprint["id"] });
    let plan = ada.add_task_with(plan).await;
    let part = ada.add_task_with(json!({ "title": "Part", "parent_id": plan["id"], "estimate": 3 })).await;
    let file = ada.attach(&plan, "../地図: a.bin", every_byte.clone()).expect(201).await;
    for content in ["First", "Second"] {
        let entry = json!({ "title": "Style", "content": content, "tags": ["a b", "c"] });
        assert!(ada.write_knowledge("style", entry).send().await.status < 300);
    }
    bo.post("workspaces/acme/views", json!({ "name": "Ours", "shared": true })).expect(201).await;
    ada.post("projects/site/members", json!({ "member_id": bo.id, "role": "editor" })).expect(201).await;
    ada.start_project(json!({ "name": "Old" })).expect(201).await;
    let issues = json!([{ "number": 412, "title": "Brought", "state": "OPEN", "url": "https://example.com/a/b/issues/412",
        "comments": [{ "author": { "login": "kim" }, "body": "Then", "createdAt": "2020-01-01T00:00:00Z" }] }]);
    assert!(ada.post("projects/old/imports", issues).send().await.status < 300);
    app.run_jobs().await;
    // A batch is 100 of these, so the first ends inside the second task's.
    let mut bodies = Vec::from_iter((0..120).map(|number| format!("Comment {number}")));
    for (number, body) in bodies.iter().enumerate() {
        ada.comment_on(if number < 60 { &plan } else { &part }, body).expect(201).await;
    }
    bodies.push("Then".to_owned());

    let zip = Unpacked::by(&ada).await;
    assert_eq!(zip.column("tasks", "title"), json!(["Plan", "Part", "Advert", "Brought"]));
    let tasks = zip.lines("tasks.jsonl");
    for (line, task) in tasks.iter().zip([&plan, &part]) {
        for field in
            ["id", "key", "status", "priority", "description", "estimate", "parent_id", "goal_id", "created_at"]
        {
            assert_eq!(line[field], task[field], "{field}");
        }
    }
    assert!(text(&tasks[3]["old_key"]).ends_with("412"), "{}", tasks[3]);
    assert_eq!(zip.column("comments", "body"), json!(bodies));
    let imported = zip.lines("comments.jsonl").pop().unwrap();
    assert_eq!((&imported["author_id"], &imported["imported_author"]), (&Value::Null, &json!("kim")));
    for (kind, field, expected) in [
        ("goals", "start_date", json!(["2030-01-07"])),
        ("knowledge", "tags", json!([["a b", "c"]])),
        ("knowledge_versions", "content", json!(["First"])),
        ("views", "name", json!(["Ours"])),
        ("members", "email", json!(["ada@example.com", "bo@example.com"])),
    ] {
        assert_eq!(zip.column(kind, field), expected, "{kind}");
    }
    let path = format!("files/{}/.._地図_ a.bin", text(&file["id"]));
    assert_eq!((zip.column("attachments", "path"), &zip.0[&path]), (json!([path]), &every_byte));

    let manifest: Value = serde_json::from_slice(&zip.0["manifest.json"]).unwrap();
    let names = zip.0.keys().filter(|name| name.ends_with(".jsonl"));
    let counted: BTreeMap<_, _> = names.map(|name| (name, zip.lines(name).len())).collect();
    assert_eq!((&manifest["lines"], &manifest["files"]), (&json!(counted), &json!(1)));
    let last = zip.lines("audit.jsonl").pop().unwrap();
    assert_eq!(last["action"], "workspace.exported");
    assert_eq!([&manifest["first_seq"], &manifest["last_seq"]], [&last["seq"]; 2]);
}

#[tokio::test]
async fn it_holds_no_secret_and_nothing_that_is_private_deleted_or_another_workspaces() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, agent) = (ada.admit("Bo", "member").await, ada.sponsor("agent").await);
    let trigger = json!({ "name": "Alerts", "task": { "title": "Look into it" } });
    let trigger = ada.post("projects/site/triggers", trigger).expect(201).await;
    let connection = app.oauth_host().await.connect(&bo, everything_in("acme")).await;
    ada.assign(&ada.add_task("Work").await, &agent).expect(200).await;
    let run = agent.post("workspaces/acme/runs/next", json!({})).expect(200).await;
    let invitation = ada.invite(json!({ "email": "cy@example.com" })).expect(201).await;
    let signed_in = app.anonymous().sign_in("Bo", PASSWORD).send().await.expect(200);
    let mut kept_out = vec![
        PASSWORD.to_owned(),
        app.secret_key.clone(),
        agent.token.clone(),
        signed_in.cookie().unwrap().to_owned(),
        ada.directory("viewer").await.token,
        app.reset_token("Bo").await,
    ];
    let issued = [&trigger["secret"], &connection["access_token"], &connection["refresh_token"], &invitation["token"]];
    kept_out.extend(issued.into_iter().chain([&run["token"]]).map(|secret| text(secret).to_owned()));

    bo.post("workspaces/acme/views", json!({ "name": "Only mine" })).expect(201).await;
    let mistake = ada.add_task_with(json!({ "title": "A mistake", "assignee_id": bo.id })).await;
    ada.attach(&mistake, "notes.txt", "A deleted file").expect(201).await;
    ada.delete(&task_path(&mistake)).expect(204).await;
    ada.comment_on(&ada.add_task("Talk").await, "Look, @Bo").expect(201).await;
    kept_out.push(bo.listed("me/inbox", "id").await.remove(0));
    let eve = app.found("Elsewhere", "Eve").await;
    let project = eve.start_project(json!({ "name": "Foreign" })).expect(201).await;
    let foreign = eve.post("projects/foreign/tasks", json!({ "title": "Not ours" })).expect(201).await;
    eve.attach(&foreign, "notes.txt", "Not ours").expect(201).await;
    kept_out.extend(
        [eve.id.as_str(), text(&project["id"]), "Only mine", "A mistake", "A deleted file", "Not ours"]
            .map(String::from),
    );
    let authenticator = bo.enrol_authenticator().await;
    kept_out.extend(authenticator.recovery_codes.into_iter().chain([authenticator.secret]));

    // So is whatever the database keeps in their place, in any table that there is or will be.
    for table in app.database.tables().await {
        for column in app.database.columns_of(table).await {
            if ["secret", "salt", "sealed", "_hash", "challenge"].iter().any(|word| column.contains(word)) {
                let stored = format!("SELECT {column} FROM {table} WHERE {column} <> ''");
                kept_out.extend(app.database.run(&stored).await);
            }
        }
    }
    let zip = Unpacked::by(&ada).await;
    assert!(["Alerts", "cy@example.com", "Look, @Bo", agent.id.as_str()].iter().all(|control| zip.holds(control)));
    kept_out.retain(|part| zip.holds(part));
    assert!(kept_out.is_empty(), "the zip holds {kept_out:?}");
}

/// Reads on to the failure, and expects that what came is no zip.
async fn expect_to_break_off(mut download: BodyDataStream) {
    let mut received = Vec::new();
    while let Ok(part) = download.next().await.expect("a failure before the end") {
        received.extend_from_slice(&part);
    }
    assert!(ZipArchive::new(Cursor::new(&received)).is_err());
}

#[tokio::test]
async fn one_runs_at_a_time_and_breaks_off_without_its_owner_or_on_a_damaged_file_and_names_a_lost_one() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, task) = (ada.admit("Bo", "owner").await, ada.add_task("Film").await);
    ada.attach(&task, "film.bin", vec![0; 3 << 20]).expect(201).await;
    let begin = async |owner: &Person| {
        let answer = owner.get(EXPORT).begin().await;
        assert_eq!(answer.status(), 200);
        answer.into_body().into_data_stream()
    };

    let mut unread = begin(&bo).await;
    unread.next().await.unwrap().unwrap();
    ada.on_server(&app.another_server().await).get(EXPORT).expect(429).await;
    ada.set_role(&bo, "admin").expect(200).await;
    expect_to_break_off(unread).await;

    // A download that is never heard of again, as on a server that was killed, loses its place.
    let _abandoned = begin(&ada).await;
    app.clock.advance(MINUTE);
    assert_eq!(Unpacked::by(&ada).await.column("attachments", "size"), json!([3 << 20]));

    let stored = app.database.files().join(app.database.stored_files().into_keys().next().unwrap());
    std::fs::write(&stored, "cut short").unwrap();
    expect_to_break_off(begin(&ada).await).await;

    app.clock.advance(MINUTE);
    std::fs::remove_file(stored).unwrap();
    let rest = Unpacked::by(&ada).await;
    let manifest: Value = serde_json::from_slice(&rest.0["manifest.json"]).unwrap();
    assert_eq!((&manifest["files"], &manifest["missing_files"]), (&json!(0), &rest.column("attachments", "path")));
}
