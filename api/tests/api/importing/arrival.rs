use serde_json::{Value, json};

use super::{many, mapping, notes, only, totals};
use crate::support::{TestApp, column, task_path, text};

const BACKLOG: &str = "Key,Title,Description,Status,Priority,Labels,Estimate,Created,Completed,Due,Parent
ENG-412,Paint the hull,Use the **red** one,Todo,High,\"boat, paint\",2.5,2020-03-02,,2031-05-06,ENG-7
ENG-5,Buy rope,,Done,Low,Boat,,2020-01-15,2020-02-20,,
ENG-7,Refit,,In Progress,,,,2020-04-01,,,
ENG-8,,No title,Todo,,,,2020-04-02,,,
ENG-5,Buy rope,,Done,Low,Boat,,2020-01-15,2020-02-20,,
ENG-9,Ask the yard,,Parked,,,,2020-05-01,,,OLD-1
";

#[tokio::test]
async fn a_dry_run_writes_nothing_and_foretells_what_arrives() {
    let (_, ada) = TestApp::acme_with_site().await;
    let query = mapping(json!({ "statuses": { "PARKED": "blocked" } }));
    let preview = ada.send_import(&format!("dry_run=true&{query}"), BACKLOG).send_in_vain().await.expect(200).json();
    let first = json!({
        "line": 2, "title": "Paint the hull", "status": "todo", "priority": "high", "labels": ["boat", "paint"],
        "outcome": "created", "message": "",
    });
    assert_eq!((&preview["source"], &preview["rows"][0]), (&json!("csv"), &first));
    let rows = preview["rows"].as_array().unwrap();
    let outcomes: Vec<_> = rows.iter().map(|row| text(&row["outcome"])).collect();
    assert_eq!(outcomes, ["created", "created", "created", "invalid", "duplicate", "created"]);
    assert!(text(&rows[2]["message"]).contains("To do") && text(&rows[5]["message"]).contains("OLD-1"), "{preview}");
    assert!(
        preview["statuses"].as_array().unwrap().contains(&json!({ "name": "Parked", "rows": 1, "status": "blocked" }))
    );
    ada.send_import("dry_run=true&mapping=%7B", BACKLOG).expect_invalid(&["mapping"]).await;

    let import = ada.import_whole(&format!("name=boat.csv&{query}"), BACKLOG).await;
    assert_eq!((totals(&import), totals(&preview), text(&import["name"])), ([4, 0, 2], [4, 0, 2], "boat.csv"));
    assert!(notes(&import).contains("Line 5:") && notes(&import).contains("parent of 1 task"), "{import}");
    // The oldest come first, but a parent before its sub-task.
    assert_eq!(ada.task_titles().await, ["Buy rope", "Refit", "Paint the hull", "Ask the yard"]);
    for row in rows.iter().filter(|row| row["outcome"] == "created") {
        let task = only(&ada, &text(&row["title"]).replace(' ', "+")).await;
        assert_eq!((&task["status"], &task["priority"]), (&row["status"], &row["priority"]));
    }
    let (paint, refit) = (only(&ada, "eng-412").await, only(&ada, "ENG-7").await);
    let fields = ["description", "labels", "estimate", "due_date", "parent_id"].map(|name| paint[name].clone());
    assert_eq!(json!(fields), json!(["Use the **red** one", ["Boat", "paint"], 2.5, "2031-05-06", refit["id"]]));
    assert!(text(&paint["created_at"]).starts_with("2020-03-02"));
    assert_eq!(
        paint["imported"],
        json!({ "import_id": import["id"], "source": "csv", "key": "ENG-412", "agents_allowed": false })
    );
    assert_eq!(ada.listed("projects/site/labels", "name").await.len(), 2);

    let queue = ada.get("projects/site/queue").expect(200).await;
    assert!(queue["days"].as_array().unwrap().iter().all(|day| day["finished"] == 0), "{queue}");
    assert_eq!(ada.logged("task.imported", "count").await, ["4"]);
    let log = ada.read("audit").await.to_string();
    assert!(log.contains("import.finished") && !log.contains("hull") && !log.contains("boat.csv"), "{log}");
    assert_eq!(ada.add_task("By hand").await["number"], 5);

    ada.configure(json!({ "retention_days": 30 })).expect(200).await;
    let late = "Title,Status,Completed\nOld,Done,2020-02-20\nUndated,Done,";
    assert!(notes(&ada.import_whole("", late).await).contains("retention will delete 1 task"));
    ada.app.muster.prune_tasks().await.unwrap();
    assert_eq!(ada.listed("projects/site/tasks?status=done", "title").await, ["Undated"]);
}

#[tokio::test]
async fn an_unclear_date_is_asked_about_and_a_long_file_is_listed_in_part() {
    let (_, ada) = TestApp::acme_with_site().await;
    let file = "Title,Due\nSail,03/04/2031";
    assert_eq!(ada.send_import("dry_run=true", file).expect(200).await["question"]["field"], "day_order");
    ada.send_import("", file).expect_invalid(&["day_order"]).await;
    ada.import_whole("day_order=day_first", file).await;
    assert_eq!(only(&ada, "Sail").await["due_date"], "2031-04-03");

    let preview = ada.send_import("dry_run=true", &(many(1100) + "K-0,\n")).expect(200).await;
    let rows = preview["rows"].as_array().unwrap();
    assert_eq!((rows.len(), text(&rows[1000]["outcome"]), totals(&preview)), (1001, "invalid", [1100, 0, 1]));
}

#[tokio::test]
async fn parents_come_in_any_order_and_file_but_never_in_a_cycle_or_too_deep() {
    let (_, ada) = TestApp::acme_with_site().await;
    // D-1 lies under D-2, and so on up to D-9. The other rows part the last sub-task from its parent's batch.
    let chain: String = (1..=9)
        .map(|at| format!("D-{at},Level {at},{}\n", if at < 9 { format!("D-{}", at + 1) } else { String::new() }))
        .collect();
    let filler: String = (1..=40).map(|at| format!("F-{at},Filler {at},\n")).collect();
    let file = format!("Key,Title,Parent\n{chain}C-1,Hen,C-2\nC-2,Egg,C-1\nC-3,Self,C-3\n{filler}L-1,Late,D-9\n");
    assert!(notes(&ada.import_whole("", &file).await).contains("parent of 3 tasks"));
    let later = ada.import_whole("", "Key,Title,Parent\nN-1,Fits,D-3\nN-2,Too deep,D-2").await;
    assert!(notes(&later).contains("left out"), "{later}");
    ada.import_whole("", "Task ID,Name,Parent task\nA-1,Oars,Boat\nA-2,Boat,").await;
    for (key, parent) in [
        ("A-1", "A-2"),
        ("D-1", ""),
        ("D-2", "D-3"),
        ("C-1", "C-2"),
        ("C-2", ""),
        ("C-3", ""),
        ("L-1", "D-9"),
        ("N-1", "D-3"),
        ("N-2", ""),
    ] {
        let expected = if parent.is_empty() { Value::Null } else { only(&ada, parent).await["id"].clone() };
        assert_eq!(only(&ada, key).await["parent_id"], expected, "{key}");
    }
}

#[tokio::test]
async fn nothing_is_created_twice_but_rows_that_only_look_alike_all_arrive() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (first, second) =
        (ada.send_import("", &many(70)).expect(202).await, ada.send_import("", &many(70)).expect(202).await);
    let other = app.another_server().await;
    let (here, there) = tokio::join!(app.muster.run_imports(), other.muster.run_imports());
    here.and(there).unwrap();
    let (first, second) = (totals(&ada.finish_import(&first).await), totals(&ada.finish_import(&second).await));
    assert_eq!((first[0] + second[0], first[1] + second[1]), (70, 70));

    // Neither a new title nor a move makes it another task. A deleted one comes anew.
    ada.start_project(json!({ "name": "Yard" })).expect(201).await;
    ada.act_with(&only(&ada, "K-2").await, "move", json!({ "project_id": "yard" })).expect(200).await;
    ada.delete(&task_path(&only(&ada, "K-3").await)).expect(204).await;
    for (file, expected) in [
        (many(71).replace("Task 1\n", "Renamed\n"), [2, 69, 0]),
        ("Title,Status\nSweep,Todo\nSweep,Todo\nMop,Todo".to_owned(), [3, 0, 0]),
        ("Title,Status\nMop,Done\nSweep,Todo\nSweep,Todo\nSweep,Todo".to_owned(), [1, 3, 0]),
        ("ID,Title\n1,From one sheet".to_owned(), [1, 0, 0]),
        ("ID,Title\n1,From another".to_owned(), [1, 0, 0]),
        ("ID,Title\n1,From another".to_owned(), [0, 1, 0]),
    ] {
        assert_eq!(totals(&ada.send_import("dry_run=true", &file).expect(200).await), expected, "{file}");
        assert_eq!(totals(&ada.import_whole("", &file).await), expected, "{file}");
    }
    assert_eq!(app.database.run("SELECT CAST(COUNT(*) AS TEXT) FROM tasks").await, ["77"]);
}

#[tokio::test]
async fn an_old_key_finds_its_task_only_for_those_who_can_read_it() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.import_whole("", "Key,Title\nENG-412,Paint\nLONG_PROJECT_KEY-1,Sand").await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    let bo = ada.admit("Bo", "member").await;
    let (hers, his) = (ada.sponsor("admin").await, bo.sponsor_with(json!({ "display_name": "Wren" })).await);
    for (key, title) in [("eng-412", "Paint"), ("LONG_PROJECT_KEY-1", "Sand")] {
        for path in [format!("search?q={key}"), format!("tasks?q={key}")] {
            assert_eq!(column(&ada.read(&path).await, "title"), [title], "{path}");
            assert_eq!(bo.read(&path).await["items"], json!([]), "{path}");
        }
        assert!(hers.tool("tasks_get", json!({ "task": key })).expect(200).await.to_string().contains(title));
        let hidden = his.tool("tasks_get", json!({ "task": key })).expect(404).await;
        assert_eq!(hidden, his.tool("tasks_get", json!({ "task": "ENG-999" })).expect(404).await);
    }
}

#[tokio::test]
async fn a_projects_own_export_brings_back_only_what_is_gone() {
    let (_, ada) = TestApp::acme_with_site().await;
    let boat = ada.add_task("Boat").await;
    let oars = ada.add_task_with(json!({ "title": "Oars", "parent_id": boat["id"] })).await;
    let file = ada.get("projects/site/tasks/export").send().await.expect(200).body;
    assert_eq!(totals(&ada.send_import("dry_run=true", &file).expect(200).await), [0, 2, 0]);

    ada.delete(&task_path(&oars)).expect(204).await;
    assert_eq!(totals(&ada.import_whole("", &file).await), [1, 1, 0]);
    assert_eq!(only(&ada, "Oars").await["parent_id"], boat["id"]);
    assert_eq!(totals(&ada.import_whole("", &file).await), [0, 2, 0]);
}
