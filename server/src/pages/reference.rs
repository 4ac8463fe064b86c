//! The API's reference page, rendered once from its OpenAPI description. It has no script, and no other host's file.

use std::collections::BTreeMap;

use leptos::prelude::*;
use serde_json::Value;

use super::assets;

pub(super) fn render(document: &Value) -> String {
    let mut topics = BTreeMap::<String, Vec<AnyView>>::new();
    for (path, item) in entries(&document["paths"]) {
        for (method, described) in entries(item).filter(|(key, _)| *key != "parameters") {
            topics.entry(text(&described["tags"][0])).or_default().push(operation(method, path, described));
        }
    }
    let names: Vec<_> = topics.keys().cloned().chain(["Types".to_owned()]).collect();
    let link = |name: String| view! { <a href=format!("#{}", anchor(&name))>{name.clone()}</a> };
    let section = |(name, items): (String, Vec<AnyView>)| {
        view! { <section class="section"><h2 id=anchor(&name)>{name.clone()}</h2>{items}</section> }.into_any()
    };
    let types = entries(&document["components"]["schemas"]).map(|(name, schema)| named_type(name, schema)).collect();
    let page = view! {
        <html lang="en">
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <meta name="color-scheme" content="light dark" />
                <title>"API reference · Muster"</title>
                <link rel="icon" type="image/svg+xml" href=format!("{}/favicon.svg", assets::ROOT) />
                <link rel="stylesheet" href=format!("{}/muster.css", assets::ROOT) />
            </head>
            <body class="reference">
                <nav aria-label="Topics"><a href="/">"Back to Muster"</a>{names.into_iter().map(link).collect_view()}</nav>
                <main>
                    <h1>"API reference"</h1>
                    <p class="lead">
                        {text(&document["info"]["description"])}" For programs, the same is in "
                        <a href="/api/v1/openapi.json">"openapi.json"</a>"."
                    </p>
                    {topics.into_iter().chain([("Types".to_owned(), types)]).map(section).collect_view()}
                </main>
            </body>
        </html>
    };
    format!("<!DOCTYPE html>{}", page.to_html())
}

fn operation(method: &str, path: &str, described: &Value) -> AnyView {
    let parameters = described["parameters"].as_array().into_iter().flatten();
    let parameters = parameters.map(|one| field(&text(&one["name"]), &one["schema"], one, one["required"] == true));
    let content = |part: &Value| entries(&part["content"]).next().map(|(_, media)| type_of(&media["schema"]));
    let answers = entries(&described["responses"]).map(|(status, answer)| {
        let status = if status == "default" { "Errors" } else { status };
        view! { <dt>{status.to_owned()}</dt><dd>{content(answer).unwrap_or_else(|| "No JSON body".into_any())}</dd> }
    });
    view! {
        <details>
            <summary>
                <span class="badge">{method.to_uppercase()}</span>" "<code>{path.to_owned()}</code>" "
                <span class="muted">{prose(&described["summary"])}</span>
            </summary>
            <dl>
                {parameters.collect_view()}
                {content(&described["requestBody"]).map(|body| view! { <dt>"Body"</dt><dd>{body}</dd> })}
                {answers.collect_view()}
            </dl>
        </details>
    }
    .into_any()
}

fn named_type(name: &str, schema: &Value) -> AnyView {
    let is_required = |name: &str| schema["required"].as_array().is_some_and(|all| all.iter().any(|one| one == name));
    let fields: Vec<_> =
        entries(&schema["properties"]).map(|(name, of)| field(name, of, of, is_required(name))).collect();
    let body = if fields.is_empty() {
        view! { <p>{type_of(schema)}</p> }.into_any()
    } else {
        view! { <dl>{fields}</dl> }.into_any()
    };
    view! { <h3 id=format!("type-{name}")>{name.to_owned()}</h3><p class="muted">{prose(&schema["description"])}</p>{body} }.into_any()
}

fn field(name: &str, schema: &Value, described: &Value, is_required: bool) -> AnyView {
    view! {
        <dt><code>{format!("{name}{}", if is_required { "" } else { "?" })}</code></dt>
        <dd>{type_of(schema)}" "<span class="muted">{prose(&described["description"])}</span></dd>
    }
    .into_any()
}

fn type_of(schema: &Value) -> AnyView {
    let either = |choices: Vec<AnyView>| {
        choices.into_iter().enumerate().map(|(at, one)| ((at > 0).then_some(" | "), one)).collect_view().into_any()
    };
    if let Some(name) = schema["$ref"].as_str().and_then(|reference| reference.rsplit('/').next()) {
        view! { <a href=format!("#type-{name}")>{name.to_owned()}</a> }.into_any()
    } else if let Some(choices) = schema["anyOf"].as_array() {
        either(choices.iter().map(type_of).collect())
    } else if schema["items"].is_object() {
        view! { "list of "{type_of(&schema["items"])} }.into_any()
    } else if let Some(words) = schema["enum"].as_array().or(schema["type"].as_array()) {
        either(words.iter().map(|word| text(word).into_any()).collect())
    } else {
        text(&schema["type"]).into_any()
    }
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

/// Renders a description. Backticks are the only Markdown that descriptions use.
fn prose(value: &Value) -> AnyView {
    let part = |(at, part): (usize, &str)| {
        if at % 2 == 1 { view! { <code>{part.to_owned()}</code> }.into_any() } else { part.to_owned().into_any() }
    };
    text(value).split('`').enumerate().map(part).collect_view().into_any()
}

fn anchor(topic: &str) -> String {
    topic.to_lowercase().replace(' ', "-")
}
