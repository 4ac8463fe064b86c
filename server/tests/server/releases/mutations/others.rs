//! Every kind of record but the OpenAPI document.

use serde_json::{Value, json};

use super::Edit::{Append, Drop, Remove, Rename, Set};
use super::{RELEASED, expect_break, expect_no_break};

#[test]
fn tools_keep_their_names_arguments_and_hints() {
    const FILE: &str = "tools.json";
    let priority = "/tasks_create/inputSchema/properties/priority";
    for (edit, expected) in [
        (Remove("/tasks_create"), "tasks_create: is gone"),
        (Rename("/tasks_create", "tasks_add"), "tasks_create: is gone"),
        (Remove(priority), "tasks_create > inputSchema > priority: is gone"),
        (Rename(priority, "urgency"), "tasks_create > inputSchema > priority: is gone"),
        (
            Append("/tasks_create/inputSchema/required", json!("priority")),
            "tasks_create > inputSchema > priority: is newly required",
        ),
        (
            Set("/tasks_list/annotations/readOnlyHint", json!(false)),
            "tasks_list > annotations > readOnlyHint: changed from true to false",
        ),
    ] {
        expect_break(FILE, &[edit], expected);
    }
    let size = Set("/tasks_create/inputSchema/properties/size", json!({ "type": "integer" }));
    expect_no_break(
        FILE,
        &[size, Set("/runs_list", json!({})), Set("/tasks_create/description", json!("Other words"))],
    );
}

#[test]
fn commands_keep_their_names_flags_defaults_and_values() {
    const FILE: &str = "commands.json";
    for (edit, expected) in [
        (Remove("/muster audit verify"), "muster audit verify: is gone"),
        (Rename("/muster work", "muster labor"), "muster work: is gone"),
        (Remove("/muster members/arguments/-q"), "muster members > -q: is gone"),
        (Rename("/muster serve/arguments/--listen", "--bind"), "muster serve > --listen: is gone"),
        (Set("/muster work/arguments/--project/required", json!(true)), "muster work > --project: is newly required"),
        (Set("/muster work/arguments/--name", json!({ "required": true })), "muster work > --name: is newly required"),
        (Set("/muster tasks/needs_a_subcommand", json!(true)), "muster tasks > a subcommand: is newly required"),
        (
            Drop("/muster serve/arguments/--signup/values", "open"),
            r#"muster serve > --signup > values: "open" is gone"#,
        ),
        (
            Set("/muster members/arguments/--role/values", json!(["admin"])),
            r#"muster members > --role > values: changed from null to ["admin"]"#,
        ),
        (
            Set("/muster serve/arguments/--signup/default", json!("open")),
            r#"muster serve > --signup > default: changed from "invite" to "open""#,
        ),
        (
            Set("/muster work/arguments/--once/takes_a_value", json!(true)),
            "muster work > --once > takes_a_value: changed from false to true",
        ),
        (
            Set("/muster tasks create/arguments/--label/repeats", json!(false)),
            "muster tasks create > --label > repeats: changed from true to false",
        ),
        (
            Append("/muster work/arguments/--once/conflicts", json!("--project")),
            r#"muster work > --once: can no longer be given with "--project""#,
        ),
    ] {
        expect_break(FILE, &[edit], expected);
    }
    expect_no_break(
        FILE,
        &[
            Set("/muster runs", json!({ "arguments": { "--id": { "required": true } } })),
            Set("/muster work/arguments/--forever", json!({ "required": false })),
            Append("/muster work/arguments/--once/conflicts", json!("--forever")),
            Append("/muster serve/arguments/--signup/values", json!("domain")),
            Set("/muster backup/arguments/argument 1/required", json!(false)),
        ],
    );
}

#[test]
fn variables_keep_their_names_and_their_commands() {
    const FILE: &str = "variables.json";
    expect_break(FILE, &[Remove("/RUST_LOG")], "RUST_LOG: is gone");
    expect_break(FILE, &[Rename("/MUSTER_TOKEN", "MUSTER_KEY")], "MUSTER_TOKEN: is gone");
    let one_command = Drop("/MUSTER_DATA_DIR", "muster backup --data-dir");
    expect_break(FILE, &[one_command], r#"MUSTER_DATA_DIR: "muster backup --data-dir" is gone"#);
    expect_no_break(FILE, &[Set("/MUSTER_NEW", json!([])), Append("/MUSTER_TOKEN", json!("muster runs --token"))]);
}

#[test]
fn errors_keep_their_codes_and_statuses() {
    const FILE: &str = "errors.json";
    expect_break(FILE, &[Remove("/too_slow")], "too_slow: is gone");
    expect_break(FILE, &[Rename("/not_found", "missing")], "not_found: is gone");
    expect_break(FILE, &[Set("/invalid", json!(400))], "invalid: changed from 422 to 400");
    expect_no_break(FILE, &[Set("/over_budget", json!(402))]);
}

#[test]
fn frames_keep_their_types_fields_and_close_codes() {
    const FILE: &str = "frames.json";
    let task_id = "/frames/task.claimed/schema/properties/data/properties/task_id";
    for (edit, expected) in [
        (Drop("/actions", "task.pruned"), r#"actions: "task.pruned" is gone"#),
        (Rename("/frames/resync", "reload"), "frames > resync: is gone"),
        (Remove(task_id), "frames > task.claimed > schema > data > task_id: is gone"),
        (Rename(task_id, "id"), "frames > task.claimed > schema > data > task_id: is gone"),
        (
            Drop("/frames/task.claimed/schema/required", "seq"),
            "frames > task.claimed > schema > seq: may now be missing",
        ),
        (Set("/close_codes/access lost", json!(4401)), "close_codes > access lost: changed from 4403 to 4401"),
    ] {
        expect_break(FILE, &[edit], expected);
    }
    let field = Set("/frames/task.claimed/schema/properties/data/properties/run_id", json!({ "type": "string" }));
    expect_no_break(FILE, &[field, Append("/actions", json!("run.started")), Set("/frames/run.started", json!({}))]);
}

#[test]
fn the_worker_keeps_its_input_and_variables() {
    const FILE: &str = "worker.json";
    let instructions = "/standard input/schema/properties/instructions";
    for (edit, expected) in [
        (Remove(instructions), "standard input > schema > instructions: is gone"),
        (
            Rename("/standard input/schema/properties/comments/items/properties/body", "text"),
            "standard input > schema > comments[] > body: is gone",
        ),
        (
            Append("/standard input/schema/properties/title/type", json!("null")),
            "standard input > schema > title: may now be null",
        ),
        (Drop("/variables", "MUSTER_TASK_ID"), r#"variables: "MUSTER_TASK_ID" is gone"#),
    ] {
        expect_break(FILE, &[edit], expected);
    }
    let field = Set("/standard input/schema/properties/run_id", json!({ "type": ["string"] }));
    expect_no_break(FILE, &[field, Append("/variables", json!("MUSTER_RUN_ID"))]);
}

#[test]
fn exports_keep_their_columns_in_their_places() {
    const FILE: &str = "exports.json";
    let columns = "/access~1export/columns";
    let released = RELEASED[FILE].pointer(columns).unwrap().as_array().unwrap();
    let starting_with = |first: &str, rest: &[Value]| Set(columns, [&[json!(first)][..], rest].concat().into());
    for (edit, expected) in [
        (Drop(columns, "permissions"), r#"access/export > columns: "permissions" is no longer column 13"#),
        (starting_with("id", &released[1..]), r#"access/export > columns: "member_id" is no longer column 1"#),
        (starting_with("row", &released[..]), r#"access/export > columns: "member_id" is no longer column 1"#),
        (Remove("/invitations.csv"), "invitations.csv: is gone"),
        (Rename("/audit~1export/schema/properties/hmac", "seal"), "audit/export > schema > hmac: is gone"),
    ] {
        expect_break(FILE, &[edit], expected);
    }
    let field = Set("/audit~1export/schema/properties/run_id", json!({ "type": ["string"] }));
    expect_no_break(FILE, &[field, Append(columns, json!("last_seen_at"))]);
}

#[test]
fn a_released_migration_or_fixture_may_not_change_move_or_go() {
    const FILE: &str = "files.json";
    for path in ["core/migrations/0001_schema.sql", "server/tests/fixtures/0.1.0/muster.db"] {
        let (pointer, checksum) = (format!("/{}", path.replace('/', "~1")), &RELEASED[FILE][path]);
        expect_break(FILE, &[Set(&pointer, json!("0"))], &format!(r#"{path}: changed from {checksum} to "0""#));
        expect_break(FILE, &[Rename(&pointer, "elsewhere")], &format!("{path}: is gone"));
    }
    expect_no_break(FILE, &[Set("/core~1migrations~19999_later.sql", json!("0"))]);
}
