//! When a period turns.

use super::*;
use crate::support::{Agent, Person};

async fn acme_in(zone: &str, time: &str) -> (TestApp, Person, Agent) {
    let (app, ada) = TestApp::acme_with_site_at(time).await;
    move_to(&ada, zone).await;
    let robin = ada.sponsor("agent").await;
    (app, ada, robin)
}

async fn move_to(owner: &Person, zone: &str) {
    assert_eq!(owner.patch("workspaces/acme", json!({ "timezone": zone })).expect(200).await["timezone"], zone);
}

/// Its period's bounds to the minute, and what is spent.
async fn standing(reader: &Client, budget: &str) -> String {
    let budget = reader.get(budget).expect(200).await;
    let [start, end] = ["period_starts_at", "period_ends_at"].map(|bound| &text(&budget[bound])[..16]);
    format!("{start} {end} {}", budget["spent_micros"])
}

#[tokio::test]
async fn work_goes_on_at_local_midnight_in_utc_plus_13_and_after_days_of_23_and_25_hours() {
    for (zone, period, start, end) in [
        ("Pacific/Tongatapu", "day", "2031-01-30T11:00", "2031-01-31T11:00"),
        ("Pacific/Tongatapu", "month", "2030-12-31T11:00", "2031-01-31T11:00"),
        ("Europe/Berlin", "day", "2031-03-29T23:00", "2031-03-30T22:00"),
        ("Europe/Berlin", "week", "2031-10-19T22:00", "2031-10-26T23:00"),
        ("Europe/Berlin", "day", "2031-10-25T22:00", "2031-10-26T23:00"),
    ] {
        // The same time, in a zone that is so many minutes ahead.
        let before_the_end = |minutes: u32| format!("{end}:00+00:{minutes:02}");
        let (app, ada, robin) = acme_in(zone, &before_the_end(5)).await;
        let budget = set(&ada, per(period, 100)).await;
        let run = Run::asked_by(&ada, &robin).await;
        run.report(100).expect(200).await;
        app.set_time(&before_the_end(1));
        assert_eq!(standing(&ada, &budget).await, format!("{start} {end} 100"));
        robin.post(NEXT, json!({})).expect(204).await;

        app.set_time(&before_the_end(0));
        let next = Run::of(&robin, &run.task).await;
        // What the stopped run reports now belongs to the new period.
        run.report(130).expect(200).await;
        next.report(50).expect(200).await;
        assert_eq!(spent(&ada, &budget).await, 80, "{zone} {period}");
        assert_eq!(news(&ada).await, "warning spent");
    }
}

#[tokio::test]
async fn a_change_of_time_zone_applies_from_the_next_period_which_begins_where_the_last_ended() {
    let (app, ada, robin) = acme_in("UTC", "2031-05-05T10:55:00Z").await;
    let budget = set(&ada, per("day", 100)).await;
    let run = Run::asked_by(&ada, &robin).await;
    run.report(100).expect(200).await;
    for zone in ["Pacific/Pago_Pago", "Pacific/Tongatapu"] {
        move_to(&ada, zone).await;
    }
    app.set_time("2031-05-05T23:58:00Z");
    assert_eq!(standing(&ada, &budget).await, "2031-05-05T00:00 2031-05-06T00:00 100");
    robin.claim_next(0).expect_error(403, "budget_exhausted").await;

    app.set_time("2031-05-06T00:00:00Z");
    Run::of(&robin, &run.task).await.report(7).expect(200).await;
    assert_eq!(standing(&ada, &budget).await, "2031-05-06T00:00 2031-05-06T11:00 7");
    app.set_time("2031-05-06T11:00:00Z");
    assert_eq!(standing(&ada, &budget).await, "2031-05-06T11:00 2031-05-07T11:00 0");
}
