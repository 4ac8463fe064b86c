//! Reading the OpenAPI description.

use serde_json::Value;

/// Each operation's method, path and description.
pub fn operations(document: &Value) -> Vec<(String, &String, &Value)> {
    let mut all = Vec::new();
    for (path, item) in document["paths"].as_object().expect("paths") {
        let methods = item.as_object().expect("a path's item").iter().filter(|(key, _)| *key != "parameters");
        all.extend(methods.map(|(method, operation)| (method.to_uppercase(), path, operation)));
    }
    assert!(!all.is_empty());
    all
}

/// What stands between each `opening` and the next quotation mark.
pub fn quoted_after<'a>(source: &'a str, opening: &str) -> Vec<&'a str> {
    let found: Vec<_> = source.split(opening).skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(!found.is_empty(), "there is no {opening}");
    found
}
