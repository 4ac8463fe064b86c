//! The rules for schemas, on the forms that the released documents do not have yet.

use serde_json::{Value, json};

use crate::releases::compare::Flow::{self, Received, Sent};
use crate::releases::compare::Schemas;

fn breaks(flow: Flow, old: &Value, new: &Value) -> Vec<String> {
    Schemas::within(old, new, flow).compare(&[old], &[new], "it").into_iter().collect()
}

fn variant(tag: &str, field: &str) -> Value {
    let properties = json!({ "kind": { "const": tag }, field: { "type": "string" } });
    json!({ "type": "object", "properties": properties, "required": ["kind", field] })
}

#[test]
fn what_is_sent_may_widen_and_what_is_received_may_narrow() {
    let text = json!({ "type": "string" });
    for (narrow, wide) in [
        (json!({ "type": "integer" }), json!({ "type": "number" })),
        (json!({ "type": "integer", "format": "uint32" }), json!({ "type": "integer", "format": "int64" })),
        (json!({ "type": "integer", "minimum": 1 }), json!({ "type": "integer", "minimum": 0 })),
        (json!({ "type": "array", "maxItems": 5 }), json!({ "type": "array" })),
        (json!({ "type": "string", "format": "date-time" }), text.clone()),
        (json!({ "allOf": [text, { "pattern": "^a" }] }), text.clone()),
        (text.clone(), json!({ "oneOf": [text, { "type": "null" }] })),
        (text.clone(), json!(true)),
        (json!({ "additionalProperties": text }), json!({ "additionalProperties": { "type": ["string", "null"] } })),
    ] {
        for (flow, from, to) in [(Sent, &narrow, &wide), (Received, &wide, &narrow)] {
            assert_eq!(breaks(flow, from, to), [""; 0], "{flow:?}: {from} to {to}");
            assert!(!breaks(flow, to, from).is_empty(), "{flow:?}: {to} to {from}");
        }
    }
}

#[test]
fn a_request_may_not_close_to_other_fields_or_change_a_default() {
    let (open, closed) = (json!({ "type": "object" }), json!({ "type": "object", "additionalProperties": false }));
    assert!(breaks(Sent, &open, &closed).contains(&"it > any other field: can no longer be string".to_owned()));
    assert_eq!(breaks(Sent, &closed, &open), [""; 0]);
    let [fifty, twenty] = [50, 20].map(|default| json!({ "type": "integer", "default": default }));
    assert_eq!(breaks(Sent, &fifty, &twenty), ["it: its default changed from 50 to 20"]);
}

#[test]
fn a_union_may_gain_a_tagged_variant_but_lose_none() {
    let (task, run) = (variant("task", "task_id"), variant("run", "run_id"));
    let (one, both) = (json!({ "oneOf": [task] }), json!({ "oneOf": [run, task] }));
    for flow in [Sent, Received] {
        assert_eq!(breaks(flow, &one, &both), [""; 0]);
        assert!(breaks(flow, &both, &one).contains(&r#"it > kind: can no longer be "run""#.to_owned()));
    }
    let untagged = json!({ "anyOf": [task, { "type": "object" }] });
    assert_eq!(breaks(Received, &one, &untagged), ["it > kind: is gone", "it > task_id: is gone"]);
}

#[test]
fn a_schema_that_contains_itself_is_compared_to_the_end() {
    let tree = |name: &str, leaf: &str| {
        let own = json!({ "$ref": format!("#/$defs/{name}") });
        let fields = json!({ "children": { "type": "array", "items": own }, "leaf": { "type": leaf } });
        json!({ "$ref": own["$ref"], "$defs": { name: { "type": "object", "properties": fields } } })
    };
    for flow in [Sent, Received] {
        assert_eq!(breaks(flow, &tree("Node", "string"), &tree("Tree", "string")), [""; 0]);
        let found = breaks(flow, &tree("Node", "string"), &tree("Node", "boolean"));
        assert!(found.contains(&"it > leaf: can no longer be string".to_owned()), "{found:?}");
    }
    assert_eq!(breaks(Sent, &json!({}), &json!({ "$ref": "#" })), ["it: its references go round in a circle"]);
    assert_eq!(breaks(Sent, &json!({}), &json!({ "$ref": "#/no" })), [r##"it: the reference "#/no" leads nowhere"##]);
}

#[test]
fn an_unknown_keyword_passes_only_while_it_and_all_that_it_refers_to_stay_the_same() {
    let except = |word: &str| json!({ "not": { "$ref": "#/$defs/Word" }, "$defs": { "Word": { "const": word } } });
    for flow in [Sent, Received] {
        assert_eq!(breaks(flow, &except("me"), &except("me")), [""; 0]);
        for other in [except("you"), json!({})] {
            assert_eq!(breaks(flow, &except("me"), &other), ["it: its not changed, and no rule says what that means"]);
        }
    }
}
