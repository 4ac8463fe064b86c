use serde_json::json;

use super::Edit::{Append, Drop, Remove, Rename, Set};
use super::{expect_break, expect_no_break};

const FILE: &str = "openapi.json";
const NEW_TASK: &str = "/projects/{project}/tasks > post > body > application/json";
const TASK: &str = "/tasks/{task} > get > 200 > application/json";

#[test]
fn a_removal_is_a_break() {
    for (edit, expected) in [
        (Remove("/paths/~1me~1inbox"), "/me/inbox: is gone".to_owned()),
        (Remove("/paths/~1tasks~1{task}/delete"), "/tasks/{task} > delete: is gone".to_owned()),
        (Remove("/paths/~1me~1inbox/get/parameters"), "/me/inbox > get > query workspace: is gone".to_owned()),
        (Remove("/components/schemas/NewTask/properties/labels"), format!("{NEW_TASK} > labels: is gone")),
        (Remove("/components/schemas/Task/properties/due_date"), format!("{TASK} > due_date: is gone")),
        (Drop("/components/schemas/Priority/enum", "low"), format!(r#"{TASK} > priority: can no longer be "low""#)),
        (Remove("/components/securitySchemes/token"), "components > securitySchemes > token: is gone".to_owned()),
    ] {
        expect_break(FILE, &[edit], &expected);
    }
}

#[test]
fn a_rename_is_a_break() {
    for (edit, expected) in [
        (Rename("/paths/~1me~1inbox", "/me/notices"), "/me/inbox: is gone".to_owned()),
        (Rename("/paths/~1me/get/responses/200", "201"), "/me > get > 200: is gone".to_owned()),
        (Rename("/components/schemas/NewTask/properties/labels", "tags"), format!("{NEW_TASK} > labels: is gone")),
        (Rename("/components/schemas/MemberName/properties/id", "key"), format!("{TASK} > assignee > id: is gone")),
        (Rename("/components/schemas/Run", "Delivery2"), "components > schemas > Run: is gone".to_owned()),
    ] {
        expect_break(FILE, &[edit], &expected);
    }
}

#[test]
fn a_newly_required_field_parameter_or_body_is_a_break() {
    let required = |field: &str| Append("/components/schemas/NewTask/required", json!(field));
    expect_break(FILE, &[required("priority")], &format!("{NEW_TASK} > priority: is newly required"));
    let size = Set("/components/schemas/NewTask/properties/size", json!({ "type": "integer" }));
    expect_break(FILE, &[size, required("size")], &format!("{NEW_TASK} > size: is newly required"));

    let parameter = Append("/paths/~1me/get/parameters", json!({ "in": "query", "name": "as", "required": true }));
    expect_break(FILE, &[parameter], "/me > get > query as: is newly required");
    let body = Set("/paths/~1auth~1logout/post/requestBody", json!({ "required": true }));
    expect_break(FILE, &[body], "/auth/logout > post > body: is newly required");
}

#[test]
fn a_narrower_request_or_a_less_certain_answer_is_a_break() {
    for (edit, expected) in [
        (
            Set("/components/schemas/NewTask/properties/title/maxLength", json!(80)),
            format!("{NEW_TASK} > title: its maxLength is tighter"),
        ),
        (
            Drop("/components/schemas/NewTask/properties/goal_id/type", "null"),
            format!("{NEW_TASK} > goal_id: can no longer be null"),
        ),
        (
            Set("/components/schemas/Task/properties/title/type", json!(["string", "null"])),
            format!("{TASK} > title: may now be null"),
        ),
        (
            Set("/components/schemas/Task/properties/labels/items/type", json!("object")),
            format!("{TASK} > labels[]: can no longer be string"),
        ),
        (Drop("/components/schemas/Task/required", "title"), format!("{TASK} > title: may now be missing")),
        (
            Set("/components/schemas/NewTask/dependentRequired", json!({ "goal_id": ["due_date"] })),
            format!("{NEW_TASK}: its dependentRequired changed, and no rule says what that means"),
        ),
        (Set("/paths/~1me/get/security", json!([])), "/me > get > security: changed from null to []".to_owned()),
    ] {
        expect_break(FILE, &[edit], &expected);
    }
}

#[test]
fn additions_new_wording_and_another_spelling_of_a_schema_pass() {
    expect_no_break(
        FILE,
        &[
            Set("/info/version", json!("9.0.0")),
            Set("/paths/~1runs", json!({ "get": { "responses": {} } })),
            Set("/paths/~1me/delete", json!({ "responses": {} })),
            Set("/paths/~1me/get/summary", json!("Other words")),
            Append("/paths/~1me~1inbox/get/parameters", json!({ "in": "query", "name": "since" })),
            Set("/components/schemas/NewTask/properties/size", json!({ "type": "integer" })),
            Drop("/components/schemas/NewTask/required", "title"),
            Set("/components/schemas/Task/properties/size", json!({ "type": "integer" })),
            Append("/components/schemas/Task/required", json!("size")),
            Set("/components/schemas/Task/properties/title/description", json!("Other words")),
            Drop("/components/schemas/Task/properties/goal_id/type", "null"),
            Append("/components/schemas/Priority/enum", json!("trivial")),
            Set("/components/schemas/Day2", json!({ "type": "string" })),
            Set(
                "/components/schemas/NewTask/properties/due_date",
                json!({ "anyOf": [{ "$ref": "#/components/schemas/Day2" }, { "type": "null" }] }),
            ),
        ],
    );
}
