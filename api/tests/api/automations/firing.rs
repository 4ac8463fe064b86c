//! When a schedule fires.

use futures::future::join_all;
use muster_model::time::{DAY, HOUR, MINUTE};

use super::{add_schedule, daily_at_nine, monday_morning};
use crate::support::{TestApp, text};

/// Runs the jobs every quarter of an hour for five hours from `start`.
/// Returns when a schedule in New York fired during those hours, and when it was then due, to the minute in UTC.
async fn night_in_new_york(cron: &str, start: &str) -> (Vec<String>, String) {
    let (app, ada) = TestApp::acme_with_site_at(start).await;
    let schedule = add_schedule(&ada, cron, "America/New_York").await;
    let (start, mut fired) = (muster_model::Timestamp::parse(start).expect("a time"), Vec::new());
    for quarters in 1..=20 {
        let time = (start + 15 * quarters * MINUTE).to_string();
        app.run_jobs_at(&time).await;
        fired.resize(ada.task_titles().await.len(), time[11..16].to_owned());
    }
    (fired, text(&ada.get(&schedule).expect(200).await["next_run_at"])[..16].to_owned())
}

const SPRING: &str = "2031-03-09T04:00:00Z";
const AUTUMN: &str = "2031-11-02T04:00:00Z";

#[tokio::test]
async fn a_time_that_the_spring_change_skips_fires_just_after_it() {
    // At 7:00 in UTC, the clocks go from 2:00 to 3:00.
    for cron in ["30 2 * * *", "30,45 2 * * *"] {
        let (fired, next) = night_in_new_york(cron, SPRING).await;
        assert_eq!((fired, next.as_str()), (vec!["07:00".to_owned()], "2031-03-10T06:30"), "{cron}");
    }
    assert_eq!(night_in_new_york("0 * * * *", SPRING).await.0, ["05:00", "06:00", "07:00", "08:00", "09:00"]);
}

#[tokio::test]
async fn a_time_that_the_autumn_change_repeats_fires_once() {
    // At 6:00 in UTC, the clocks go from 2:00 back to 1:00.
    let (fired, next) = night_in_new_york("30 1 * * *", AUTUMN).await;
    assert_eq!((fired, next.as_str()), (vec!["05:30".to_owned()], "2031-11-03T06:30"));
    assert_eq!(night_in_new_york("30 * * * *", AUTUMN).await.0, ["04:30", "05:30", "07:30", "08:30"]);
}

#[tokio::test]
async fn a_run_that_is_made_up_for_within_the_repeated_hour_does_not_fire_again() {
    let (app, ada) = TestApp::acme_with_site_at(AUTUMN).await;
    add_schedule(&ada, "30 1 * * *", "America/New_York").await;
    for time in ["06:10", "06:11", "06:31", "08:00"] {
        app.run_jobs_at(&format!("2031-11-02T{time}:00Z")).await;
        assert_eq!(ada.task_titles().await.len(), 1, "at {time}");
    }
}

#[tokio::test]
async fn after_three_days_of_downtime_it_fires_once_and_then_keeps_its_times() {
    let (app, ada) = monday_morning().await;
    let schedule = add_schedule(&ada, "30 * * * *", "UTC").await;
    let restarted = app.another_server().await;
    restarted.run_jobs_after(3 * DAY).await;
    restarted.run_jobs().await;
    assert_eq!(ada.task_titles().await, ["Do the rounds"]);
    assert_eq!(ada.get(&schedule).expect(200).await["next_run_at"], "2031-01-09T08:30:00.000000Z");
}

#[tokio::test]
async fn two_job_loops_on_one_database_fire_each_time_once() {
    let (app, ada) = monday_morning().await;
    add_schedule(&ada, "30 * * * *", "UTC").await;
    let other = app.another_server().await;
    for hours in 1..=5 {
        app.clock.advance(HOUR);
        join_all([&app, &other, &app, &other].map(TestApp::run_jobs)).await;
        assert_eq!(ada.task_titles().await.len(), hours);
    }
}

#[tokio::test]
async fn a_schedule_that_cannot_run_holds_up_no_other() {
    let (app, ada) = monday_morning().await;
    add_schedule(&ada, "30 8 * * *", "UTC").await;
    app.database.run("UPDATE automations SET task = 'damaged'").await;
    daily_at_nine(&ada).await;
    app.clock.advance(2 * HOUR);
    assert!(app.muster.fire_schedules().await.is_err());
    assert_eq!(ada.task_titles().await, ["Do the rounds"]);
}
