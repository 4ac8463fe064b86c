//! The manual, held to the product: its commands run, and its links lead somewhere.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use muster_model::audit::Action;
use muster_model::{ErrorCode, Keyed};
use serde_json::json;
use tokio::process::Command;

use super::host::{Host, start, succeeds};
use super::station::Station;
use crate::support::text;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The first shell block under `heading`.
fn commands(page: &str, heading: &str) -> String {
    let page = fs::read_to_string(root().join(page)).expect("the page");
    let (_, section) = page.split_once(&format!("# {heading}\n")).expect("the heading");
    let (_, block) = section.split_once("```sh\n").expect("a block of commands");
    block.split("```").next().unwrap_or_default().to_owned()
}

fn write_script(path: &Path, script: &str) {
    fs::write(path, format!("#!/bin/sh\n{script}\n")).expect("the script is written");
    fs::set_permissions(path, fs::Permissions::from_mode(0o755)).expect("the script can be run");
}

/// Prepares a script as a reader would run it, with their own address and token in place of the manual's.
fn shell(station: &Station, script: &str) -> Command {
    let script = script.replace("http://127.0.0.1:3000", &station.url).replace("mst_…", &station.agent.token);
    let programs = Path::new(env!("CARGO_BIN_EXE_muster")).parent().expect("the binary's folder");
    let mut shell = Command::new("bash");
    shell.args(["-ec", &script]).env_clear().current_dir(station.host.file("")).kill_on_drop(true);
    shell.env("PATH", format!("{}:/usr/bin:/bin", programs.display()));
    shell.env("MUSTER_URL", &station.url).env("MUSTER_TOKEN", &station.agent.token);
    shell.env("MUSTER_STATE_DIR", station.host.file("state"));
    shell
}

/// `bin/run` builds for minutes, so here its cargo builds nothing and its release binary is the one under test.
#[tokio::test]
async fn the_quick_start_serves_a_first_run_link_and_the_demo() {
    let host = Host::new().await;
    let (tools, target) = (host.file("tools"), host.file("target"));
    fs::create_dir_all(&tools).unwrap();
    fs::create_dir_all(target.join("release")).unwrap();
    write_script(&tools.join("cargo"), &format!("[ \"$1\" = build ] || exec '{}' \"$@\"", env!("CARGO")));
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_muster"), target.join("release/muster")).unwrap();

    let block = commands("README.md", "Muster");
    let lines: Vec<_> = block.lines().filter(|line| line.starts_with("bin/run")).collect();
    assert_eq!(lines.len(), 2, "{block}");
    for (line, promised) in lines.into_iter().zip(["/setup/", "Bearer mst_"]) {
        let mut shell = Command::new("bash");
        shell.args(["-c", &format!("exec {line}")]).current_dir(root()).kill_on_drop(true);
        shell.env("PATH", format!("{}:{}", tools.display(), std::env::var("PATH").unwrap()));
        shell.env("CARGO_TARGET_DIR", &target).env("MUSTER_LISTEN", "127.0.0.1:0").env("TMPDIR", host.file(""));
        shell.env("MUSTER_DATA_DIR", host.data_dir()).env("MUSTER_DATABASE_URL", &host.database.url);
        let mut server = start(&mut shell).await;
        assert!(server.line_with(promised).await.contains(&server.url));
        server.stop().await;
    }
}

#[tokio::test]
async fn the_workers_commands_bring_a_task_to_review() {
    let station = Station::for_a("agent").await;
    write_script(&station.host.file("your-command"), "echo Painted");
    let begin = "git init -q; git -c user.name=Ada -c user.email=ada@example.com commit -qm Begin --allow-empty";
    succeeds(&mut shell(&station, begin)).await;
    for (page, heading) in [("README.md", "Agents"), ("docs/worker.md", "The worker")] {
        let block = commands(page, heading).replace("muster work", "muster work --once");
        // A real coding agent would be downloaded, so its line runs only while no task waits for it.
        succeeds(&mut shell(&station, &block)).await;
        let plain: Vec<_> = block.lines().filter(|line| !line.contains("--acp")).collect();
        let task = station.ada.add_task("Paint the door").await;
        succeeds(&mut shell(&station, &plain.join("\n"))).await;
        assert_eq!(station.ada.reload(&task).await["status"], "review", "{page}");
    }
}

#[tokio::test]
async fn the_client_commands_run_in_their_order() {
    let station = Station::for_a("admin").await;
    for _ in 1..12 {
        station.ada.add_task_with(json!({ "title": "Earlier", "status": "backlog" })).await;
    }
    succeeds(&mut shell(&station, &commands("docs/agents.md", "Client commands"))).await;
    assert_eq!(station.ada.listed("projects/site/tasks?status=review", "title").await, ["Paint the door"]);
}

#[tokio::test]
async fn the_calls_with_curl_claim_renew_and_submit() {
    let station = Station::for_a("agent").await;
    let task = station.ada.add_task("Paint the door").await;
    let printed = succeeds(shell(&station, &commands("docs/agents.md", "Routes")).env("TASK", text(&task["id"]))).await;
    assert!(!printed.contains("\"error\""), "{printed}");
    assert_eq!(station.ada.reload(&task).await["status"], "review");
}

#[test]
fn every_error_and_every_audit_action_is_listed() {
    let [api, audit] = ["docs/api.md", "docs/audit.md"].map(|page| fs::read_to_string(root().join(page)).unwrap());
    let has_row =
        |page: &str, one: String, other: String| page.lines().any(|row| row.contains(&one) && row.contains(&other));
    for code in ErrorCode::ALL {
        assert!(has_row(&api, format!("| {} |", code.status()), format!("`{}`", code.key())), "{}", code.key());
    }
    for action in Action::ALL {
        let (noun, verb) = action.key().split_once('.').unwrap();
        assert!(has_row(&audit, format!("`{noun}`"), format!("`.{verb}`")), "{}", action.key());
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading_that_exist() {
    let docs = root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|kind| kind == "md")).chain([root().join("README.md")]);
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    };
    let mut followed = 0;
    for page in pages {
        let content = fs::read_to_string(&page).unwrap();
        for link in content
            .split("](")
            .skip(1)
            .filter_map(|rest| Some(rest.split_once(')')?.0))
            .filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{} links to {link}", page.display());
            if !heading.is_empty() {
                let has_it = fs::read_to_string(target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading);
                assert!(has_it, "{} links to {link}", page.display());
            }
            followed += 1;
        }
    }
    assert!(followed > 30, "{followed}");
}
