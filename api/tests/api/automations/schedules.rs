//! Looking after schedules.

use muster_model::time::{DAY, HOUR};
use serde_json::{Value, json};

use super::{SCHEDULES, daily_at_nine, monday_morning, schedule};
use crate::support::text;

#[tokio::test]
async fn a_schedule_makes_its_task_at_its_time_and_shows_that_run() {
    let (app, ada) = monday_morning().await;
    ada.post("projects/site/labels", json!({ "name": "chore" })).expect(201).await;
    let mut input = schedule("0 10 * * 1", "Europe/Berlin");
    input["task"] = json!({ "title": "Water", "description": "All pots", "priority": "high", "labels": ["chore"] });
    ada.post(SCHEDULES, input).expect(201).await;
    app.run_jobs_at("2031-01-06T08:50:00Z").await;
    assert!(ada.task_titles().await.is_empty());

    app.run_jobs_at("2031-01-06T09:00:00Z").await;
    let shown = &ada.get(SCHEDULES).expect(200).await["items"][0];
    assert_eq!([&shown["last_run"]["outcome"], &shown["next_run_at"]], ["created", "2031-01-13T09:00:00.000000Z"]);
    let task = ada.reload(&json!({ "id": shown["last_run"]["task_id"] })).await;
    assert_eq!(
        ["title", "description", "priority", "status"].map(|field| &task[field]),
        ["Water", "All pots", "high", "todo"]
    );
    assert!(task["labels"].to_string().contains("chore"), "{task}");
}

#[tokio::test]
async fn a_label_that_was_deleted_since_is_left_off_even_if_the_author_could_make_it_again() {
    let (app, ada) = monday_morning().await;
    let label = ada.post("projects/site/labels", json!({ "name": "chore" })).expect(201).await;
    let oz = ada.bring_in("Oz", "operator").await;
    let labelled = |name| json!({ "task": { "title": "Water", "labels": [name] } });
    let path = daily_at_nine(&oz).await;
    oz.patch(&path, labelled("unheard of")).expect_invalid(&["task.labels"]).await;
    ada.patch(&path, labelled("unheard of")).expect_invalid(&["task.labels"]).await;
    ada.patch(&path, labelled("chore")).expect(200).await;
    ada.delete(&format!("projects/site/labels/{}", text(&label["id"]))).expect(204).await;
    app.run_jobs_after(DAY).await;
    assert_eq!(ada.get("projects/site/tasks").expect(200).await["items"][0]["labels"], json!([]));
}

#[tokio::test]
async fn a_paused_schedule_runs_only_by_hand_and_makes_up_for_nothing_when_resumed() {
    let (app, ada) = monday_morning().await;
    let path = daily_at_nine(&ada).await;
    let paused = ada.patch(&path, json!({ "paused": true })).expect(200).await;
    assert_eq!((&paused["paused_reason"], &paused["next_run_at"]), (&json!("by_hand"), &Value::Null));
    app.run_jobs_after(2 * DAY).await;
    assert!(ada.task_titles().await.is_empty());
    ada.patch(&path, json!({ "paused": true })).send_in_vain().await.expect(200);

    let task = ada.post(&format!("{path}/run"), json!({})).expect(201).await;
    let resumed = ada.patch(&path, json!({ "paused": false })).expect(200).await;
    assert_eq!((&resumed["last_run"]["task_id"], &resumed["paused"]), (&task["id"], &json!(false)));
    for (wait, tasks) in [(HOUR / 2, 1), (HOUR, 2)] {
        app.run_jobs_after(wait).await;
        assert_eq!(ada.task_titles().await.len(), tasks);
    }
    let logged = ada.listed("workspaces/acme/audit?action=schedule", "action").await;
    assert_eq!(logged, ["ran", "resumed", "ran", "paused", "created"].map(|verb| format!("schedule.{verb}")));
}

#[tokio::test]
async fn a_new_name_keeps_the_run_that_is_due_a_new_cron_line_moves_it_and_deleting_ends_it() {
    let (app, ada) = monday_morning().await;
    let path = daily_at_nine(&ada).await;
    app.clock.advance(2 * HOUR);
    for (change, next) in [(json!({ "name": "Patrol" }), "09"), (json!({ "cron": "0 17 * * *" }), "17")] {
        let changed = ada.patch(&path, change).expect(200).await;
        assert_eq!(changed["next_run_at"], format!("2031-01-06T{next}:00:00.000000Z"));
    }
    ada.delete(&path).expect(204).await;
    app.run_jobs_after(DAY).await;
    assert!(ada.task_titles().await.is_empty());
}

#[tokio::test]
async fn the_preview_says_a_cron_line_in_words_with_its_next_three_times() {
    let (_, ada) = monday_morning().await;
    let preview = ada.get(&format!("{SCHEDULES}/preview?cron=30+9+*+*+1,5&timezone=Asia/Tokyo")).expect(200).await;
    let words = text(&preview["in_words"]);
    assert!(["09:30", "Monday", "Friday"].iter().all(|word| words.contains(word)), "{words}");
    let expected = [("Fri", 10), ("Mon", 13), ("Fri", 17)].map(|(weekday, day)| {
        json!({ "at": format!("2031-01-{day}T00:30:00.000000Z"), "local": format!("{weekday} {day} Jan 2031, 09:30 JST") })
    });
    assert_eq!(preview["next"], json!(expected));
}

#[tokio::test]
async fn common_cron_lines_read_as_a_person_would_say_them() {
    let (_, ada) = monday_morning().await;
    for (cron, words) in [
        ("0 9 * * 1-5", "At 09:00, on weekdays."),
        ("30 9,17 * * *", "At 09:30 and 17:30."),
        ("5 * * * *", "Every hour at :05."),
        ("0 9-17 * * 1", "Every hour from 09:00 to 17:00, on Monday."),
        ("0 */6 * * *", "Every 6 hours."),
        ("*/15 * * * *", "Every 15 minutes."),
        ("*/45 * * * *", "At minute 0 and 45 past every hour."),
        ("0 */9 * * *", "At 00:00 and 09:00 and 18:00."),
    ] {
        assert_eq!(ada.post(SCHEDULES, schedule(cron, "UTC")).expect(201).await["in_words"], words);
    }
}

#[tokio::test]
async fn a_bad_cron_line_or_zone_is_refused_and_the_part_at_fault_is_named() {
    let (_, ada) = monday_morning().await;
    let cases = [
        ("", "UTC", "cron", "five fields"),
        ("0 0 9 * * *", "UTC", "cron", "five fields"),
        ("60 9 * * *", "UTC", "cron", "“60” does not fit the minute"),
        ("*/0 9 * * *", "UTC", "cron", "“*/0” does not fit the minute"),
        ("0 24 * * *", "UTC", "cron", "“24” does not fit the hour"),
        ("0 9 32 * *", "UTC", "cron", "“32” does not fit the day of the month"),
        ("0 9 * 13 *", "UTC", "cron", "“13” does not fit the month"),
        ("0 9 * * someday", "UTC", "cron", "“someday” does not fit the day of the week"),
        ("0 9 30 2 *", "UTC", "cron", "never fires"),
        ("0 9 * * *", "Mars/Olympus", "timezone", "“Mars/Olympus”"),
        ("0 9 * * *", "+02:00", "timezone", "“+02:00”"),
    ];
    for (cron, timezone, field, named) in cases {
        let refusal = ada.post(SCHEDULES, schedule(cron, timezone)).send_in_vain().await;
        assert!(refusal.body.contains(named), "{refusal:?}");
        refusal.expect_invalid(&[field]);
    }
    ada.post(SCHEDULES, json!({})).expect_invalid(&["cron", "name", "task.title"]).await;
    let leap_day = ada.post(SCHEDULES, schedule("0 9 29 2 *", "UTC")).expect(201).await;
    assert_eq!(leap_day["next_run_at"], "2032-02-29T09:00:00.000000Z");
}
