//! Whatever 0.1.0 found is still found. It looked for all that was typed, as one piece of a lower-cased text.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::json;

use super::{encoded, hits};
use crate::support::{TestApp, text};

#[rustfmt::skip]
const PIECES: &[&str] = &[
    " ", " ", " ", "  ", "a", "of", "Log", "login", "SAFARI", "**", "\"", "'", "%", "_", "\\", "-", "(", "*", ":", "{", ",",
    "42", "#", "Été", "Straße", "ƪ", "ЁЛКА", "мой", "οδός", "東京", "へ", "行く", "ภาษาไทย", "한국어", "काम", "שלום", "🦘",
];

fn line() -> impl Strategy<Value = String> {
    prop::collection::vec(select(PIECES), 1..12).prop_map(|pieces| format!("x{}x", pieces.concat()))
}

fn draw<T>(runner: &mut TestRunner, strategy: impl Strategy<Value = T>) -> T {
    strategy.new_tree(runner).expect("a value").current()
}

#[tokio::test]
async fn every_piece_of_a_text_finds_all_that_hold_it() {
    let ((app, ada), mut runner) = (TestApp::acme_with_site().await, TestRunner::deterministic());
    let mut written = Vec::new();
    for number in 0..16 {
        let (title, body, key) = (draw(&mut runner, line()), draw(&mut runner, line()), format!("entry-{number}"));
        let task = ada.add_task_with(json!({ "title": title, "description": body })).await;
        ada.write_knowledge(&key, json!({ "title": title, "content": body })).expect(200).await;
        written.push((text(&task["id"]).to_owned(), key, [text(&task["title"]).to_owned(), body]));
    }
    let mut compared = 0;
    for round in 0..200 {
        if round == 100 {
            // The texts are folded once more, which must lose nothing.
            app.run_jobs().await;
        }
        let (one, start, length) = draw(&mut runner, (any::<Index>(), any::<Index>(), 1..14_usize));
        let letters: Vec<_> = one.get(&written).2[round % 2].chars().collect();
        let piece: String = letters[start.index(letters.len())..].iter().take(length).collect();
        let holds_it = |texts: &[String; 2]| texts.iter().any(|text| text.contains(piece.trim()));
        let expected: Vec<_> = written.iter().filter(|(.., texts)| holds_it(texts)).collect();
        if piece.trim().is_empty() {
            continue;
        }

        let listed = ada.listed(&format!("projects/site/tasks?q={}", encoded(&piece)), "id").await;
        assert!(expected.iter().all(|(id, ..)| listed.contains(id)), "the list misses {piece:?}");
        let found = hits(&ada, &piece).await;
        // With more than eight matches of a kind, 0.1.0 left some out too. One word may also match by folding.
        let count = |kind: &str| found.iter().filter(|hit| hit["kind"] == kind).count();
        let is_cut = |kind| count(kind) == 8 && (expected.len() > 8 || !piece.trim().contains(' '));
        for (id, key, _) in &expected {
            for (kind, id) in [("task", id), ("knowledge", key)].into_iter().filter(|(kind, _)| !is_cut(*kind)) {
                assert!(found.iter().any(|hit| hit["id"] == id.as_str()), "{piece:?} misses the {kind} {id}");
                compared += 1;
            }
        }
    }
    assert!(compared > 300, "only {compared} matches were compared");
}
