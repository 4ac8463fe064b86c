//! Posting steps: what is kept, and what it costs.

use muster_model::limits::{STEP_BYTES, STEPS_AT_ONCE};
use muster_model::time::{DAY, HOUR, MINUTE};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{Crew, messages, numbers};
use crate::support::{statements_of, tally, text};

/// As the manual tells an auditor to compute it.
fn digest_of(steps: &[Value]) -> String {
    let hash = |text: String| hex::encode(Sha256::digest(text));
    let hash_of = |step: &Value| {
        let parts = ["kind", "call", "state", "text"].map(|field| step[field].as_str().unwrap_or_default());
        hash(format!("{}\n{}", step["n"], parts.join("\n")))
    };
    hash(steps.iter().map(hash_of).collect())
}

#[tokio::test]
async fn steps_are_kept_once_and_in_order_with_tokens_masked_and_the_ending_vouches_for_them() {
    let crew = Crew::new().await;
    let (Crew { app, ada, cy, robin, .. }, run) = (&crew, crew.start().await);
    let awkward = "<b>Zoë’s</b> 🧭\n\t'null' $1";
    let first = json!([
        { "n": 1, "kind": "thought", "text": awkward },
        { "n": 2, "kind": "plan", "text": "[~] Look" },
        { "n": 3, "kind": "tool", "text": format!("env\nA={} B=\"{}\".", robin.token, run.token), "call": "one", "state": "done" },
        { "n": 4, "kind": "output", "text": "a\0b\u{1b}[2J" },
    ]);
    assert_eq!(tally((0..4).map(|_| run.send(first.clone()))).await, ["4 × 200"]);
    let usage = json!({ "cost_micros": 1200, "tokens": 300 });
    for _ in 0..2 {
        let receipt =
            robin.post(&run.at("steps"), json!({ "steps": messages(3..=6), "usage": usage })).expect(200).await;
        assert_eq!(json!([receipt["status"], receipt["last_step"]]), json!(["running", 6]));
    }
    run.send(json!([])).expect(200).await;

    let steps = run.steps(cy).await;
    assert_eq!(numbers(&steps), [1, 2, 3, 4, 5, 6]);
    assert_eq!([&steps[0]["text"], &steps[2]["kind"], &steps[4]["text"]], [awkward, "tool", "Step 5"]);
    assert!(text(&steps[2]["text"]).starts_with("env\nA=") && text(&steps[2]["text"]).ends_with("\"."), "{steps:?}");
    let stored = json!(app.database.contents().await).to_string();
    assert!([&robin.token, &run.token].iter().all(|token| !stored.contains(&token[token.len() - 20..])));
    assert_eq!(cy.get(&run.at("steps?after=4")).expect(200).await["items"], json!(steps[4..]));
    assert_eq!(run.seen_by(cy).await["usage"], usage);

    let step = |n: i64, kind: &str| json!([{ "n": 7, "kind": "message", "text": "Fine" }, { "n": n, "kind": kind, "text": "" }]);
    for bad in
        [run.send(step(0, "message")), run.send(step(8, "song")), run.send(messages(7..=7 + STEPS_AT_ONCE as i64))]
    {
        bad.expect_error(422, "invalid").await;
    }
    robin.post(&run.at("steps"), json!({ "usage": { "cost_micros": -1 } })).expect_error(422, "invalid").await;

    robin.drive(&run.task, &["submit-review"]).await;
    assert_eq!(run.expect_ended(ada, "submitted").await["steps_digest"], digest_of(&steps));
    assert!(!ada.read("audit").await.to_string().contains("Step 5"));
}

#[tokio::test]
async fn steps_renew_the_lease_without_a_lock_an_entry_or_a_count_against_a_rate_limit() {
    let crew = Crew::new().await;
    let (Crew { app, ada, robin, .. }, run) = (&crew, crew.start().await);
    ada.post("projects/site/rate-limits", json!({ "requests": 1, "per_seconds": 86_400 })).expect(201).await;
    let log = ada.read("audit").await;
    for n in 1..=3 {
        app.run_jobs_after(MINUTE * 10).await;
        let statements = statements_of(run.send(if n == 2 { json!([]) } else { messages(n..=n) })).await;
        assert!(statements.iter().any(|sql| sql.contains("UPDATE runs")), "{statements:#?}");
        assert!(
            !statements.iter().any(|sql| sql.contains("advisory") || sql.contains("INTO events")),
            "{statements:#?}"
        );
    }
    app.run_jobs_after(MINUTE * 10).await;
    assert_eq!(run.seen_by(ada).await["status"], "running");
    assert_eq!(ada.read("audit").await, log);
    assert_eq!(robin.reload(&run.task).await["version"], run.task["version"]);
    robin.get("projects/site").expect(429).await;
    run.send(messages(4..=4)).expect(200).await;
}

#[tokio::test]
async fn past_its_limits_a_step_and_a_run_lose_their_middle_and_old_steps_are_deleted() {
    let crew = Crew::with_limits("steps=10,step_kilobytes=128,step_days=1").await;
    let (Crew { app, ada, robin, .. }, many, large) = (&crew, crew.start().await, crew.start().await);
    for batch in [1..=4, 5..=25, 20..=26, 1..=30] {
        many.send(messages(batch)).expect(200).await;
    }
    let (kept, seen) = (numbers(&many.steps(ada).await), many.seen_by(ada).await);
    assert!(kept.len() <= 10 && kept.starts_with(&[1]) && kept.ends_with(&[29, 30]), "{kept:?}");
    assert_eq!(kept.windows(2).filter(|pair| pair[1] != pair[0] + 1).count(), 1, "one gap in {kept:?}");
    assert_eq!(
        json!([seen["status"], seen["last_step"], seen["dropped_steps"]]),
        json!(["running", 30, 30 - kept.len()])
    );

    let long = format!("First {} last", "é".repeat(STEP_BYTES));
    for n in 1..=8 {
        large.send(json!([{ "n": n, "kind": "output", "text": long }])).expect(200).await;
    }
    let steps = large.steps(ada).await;
    let texts: Vec<_> = steps.iter().map(|step| text(&step["text"])).collect();
    assert!(
        texts.iter().all(|text| text.len() <= STEP_BYTES && text.starts_with("First é") && text.ends_with("é last"))
    );
    assert!(texts.concat().len() <= 128 * 1024 && steps[0]["n"] == 1 && steps[steps.len() - 1]["n"] == 8);

    let mut digests = Vec::new();
    for run in [&many, &large] {
        robin.drive(&run.task, &["submit-review"]).await;
        digests.push(digest_of(&run.steps(ada).await));
    }
    app.run_jobs_after(DAY - HOUR).await;
    assert_eq!(numbers(&many.steps(ada).await), kept);
    let recent = crew.start().await;
    recent.send(messages(1..=1)).expect(200).await;
    app.run_jobs_after(HOUR * 2).await;
    for (run, digest) in [&many, &large].into_iter().zip(digests) {
        assert_eq!(numbers(&run.steps(ada).await), [0; 0]);
        assert_eq!(run.expect_ended(ada, "submitted").await["steps_digest"], digest);
    }
    assert_eq!(numbers(&recent.steps(ada).await), [1]);
}
