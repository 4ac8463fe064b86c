//! `muster import`.

use std::fs::{File, write};
use std::process::Stdio;

use serde_json::{Value, json};
use tokio::process::Command;
use tokio::time::timeout;

use super::host::{fails, succeeds};
use super::station::Station;
use crate::support::{PASSWORD, PATIENCE};

const FILE: &str = "Job,Status,Assignee,Due date\n\
    Paint the door,Varnishing,Robert,03/04/2030\n\
    Oil the \u{1b}[2Jhinge,Todo,,\n\
    ,Todo,Robert,\n";
const CHOICES: &str = "--column Job=title --day-order day-first";

fn import(station: &Station, name: &str, options: &str) -> Command {
    let mut command = station.muster(format!("import tasks.csv {options}").trim_end());
    command.env("MUSTER_EMAIL", format!("{name}@example.com")).env("MUSTER_PASSWORD", PASSWORD);
    command.current_dir(station.host.file("")).stdin(Stdio::null());
    command
}

/// The exit code, and what was printed.
async fn outcome(command: &mut Command) -> (Option<i32>, String) {
    let output = timeout(PATIENCE, command.output()).await.expect("the command ends").expect("the command runs");
    (output.status.code(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

#[tokio::test]
async fn a_file_is_asked_about_previewed_imported_once_and_the_sign_in_ends() {
    let station = Station::for_a("agent").await;
    write(station.host.file("tasks.csv"), FILE).unwrap();
    let (ada, run) = (&station.ada, |options: &str| import(&station, "ada", options));
    let sign_ins = ada.listed("me/sessions", "id").await;

    assert!(fails(&mut run("")).await.contains("--column HEADING=title"));
    assert!(fails(&mut run("--column Job=title")).await.contains("--day-order day_first"));
    assert!(fails(&mut run(&format!("{CHOICES} --status Varnish=done"))).await.contains("“Varnish”, which is not"));
    assert!(fails(&mut run(&format!("{CHOICES} --person Robert=rob@example.com"))).await.contains("no member"));
    assert_eq!(outcome(&mut run("--column Job=name")).await.0, Some(2));
    let mapped = format!("{CHOICES} --status varnishing=backlog --person Robert=bo@example.com");
    let (code, preview) = outcome(&mut run(&format!("{mapped} --dry-run"))).await;
    let words = preview.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in ["Varnishing backlog 1", "Robert Bo 1", "2 created backlog medium Paint the door", "4 invalid"] {
        assert!(words.contains(part), "{part} in {preview}");
    }
    assert!(code == Some(3) && words.contains("Would create 2 of 3") && !preview.contains('\u{1b}'), "{preview}");
    assert!(ada.listed("projects/site/imports", "id").await.is_empty());

    let (code, result) = outcome(&mut run(&mapped)).await;
    assert!(code == Some(3) && result.contains("Created 2 of 3"), "{result}");
    assert!(result.contains(&format!("says so, at {}/w/acme/p/site/import", station.url)), "{result}");
    let tasks = ada.get("projects/site/tasks?status=backlog").expect(200).await;
    let door = &tasks["items"][0];
    assert_eq!((&door["assignee"]["display_name"], &door["imported"]["agents_allowed"]), (&json!("Bo"), &json!(false)));
    assert!(door["due_date"].as_str().unwrap().starts_with("2030-04-03"), "{door}");

    write(station.host.file("more.csv"), "Title\nPaint the door\nSweep\n").unwrap();
    let mut more = station.muster("import - --email ada@example.com --project site --allow-agents --json");
    more.env("MUSTER_PASSWORD", PASSWORD).stdin(File::open(station.host.file("more.csv")).unwrap());
    let second: Value = serde_json::from_str(&succeeds(&mut more).await).unwrap();
    assert_eq!(second["totals"], json!({ "rows": 2, "created": 1, "already_imported": 1, "left_out": 0 }));
    assert_eq!((&second["status"], &second["agents_allowed"]), (&json!("done"), &json!(true)));
    assert_eq!(ada.listed("me/sessions", "id").await, sign_ins);
}

#[tokio::test]
async fn it_takes_a_person_who_may_import_with_their_password_and_second_factor() {
    let station = Station::for_a("admin").await;
    let (ada, run) = (&station.ada, |name: &str, options: &str| import(&station, name, options));
    assert!(fails(&mut run("ada", "")).await.contains("tasks.csv cannot be read"));
    write(station.host.file("tasks.csv"), "Title\nPaint the door\n").unwrap();
    ada.bring_in("Cy", "editor").await;
    let code = ada.enrol_authenticator().await.recovery_codes.remove(0);

    // The agent's token is in the environment, and is of no use.
    assert!(fails(run("ada", "").env_remove("MUSTER_EMAIL")).await.contains("only a person"));
    assert!(fails(run("ada", "").env_remove("MUSTER_PASSWORD")).await.contains("set MUSTER_PASSWORD"));
    let complaint = fails(run("ada", "").env("MUSTER_PASSWORD", "hush, a wrong one")).await;
    assert!(complaint.contains("use the page Import") && !complaint.contains("hush"), "{complaint}");
    assert!(fails(&mut run("ada", "")).await.contains("--code"));
    assert!(fails(&mut run("cy", "")).await.contains("into no project"));
    assert!(fails(&mut run("cy", "--project elsewhere")).await.contains("you have no access"));
    fails(&mut run("cy", "--project site")).await;
    assert!(ada.listed("projects/site/imports", "id").await.is_empty());

    assert!(succeeds(run("ada", "--code").arg(code)).await.starts_with("Created 1 of 1"));
    assert_eq!(ada.listed("projects/site/imports", "name").await, ["tasks.csv"]);
}
