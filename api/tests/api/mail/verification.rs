//! Proving that an address is one's own.

use muster_model::time::{DAY, HOUR};

use crate::support::{Office, column};

#[tokio::test]
async fn a_new_account_is_marked_until_it_follows_its_mailed_link() {
    let office = Office::new().await;
    let (bo, mail) = office.admit("Bo", "member").await;
    assert_eq!(column(&office.ada.read("members").await, "email_verified"), [false, false]);

    bo.verify_by(&mail).expect(200).await;
    assert_eq!(column(&office.ada.read("members").await, "email_verified"), [false, true]);
    assert_eq!(bo.get("me").expect(200).await["email_verified"], true);
    bo.verify_by(&mail).expect_error(404, "not_found").await;
    bo.ask_for_verification().send_in_vain().await.expect(200);
}

#[tokio::test]
async fn the_link_needs_its_own_accounts_sign_in_and_sets_no_password() {
    let office = Office::new().await;
    let (bo, mail) = office.admit("Bo", "member").await;
    office.app.anonymous().verify_by(&mail).expect_error(401, "unauthenticated").await;
    office.ada.verify_by(&mail).expect_error(403, "wrong_account").await;
    bo.sponsor("inherit").await.verify_by(&mail).expect_error(403, "person_required").await;
    office.app.anonymous().reset_by(&mail).expect_error(404, "not_found").await;
    bo.verify_by(&mail).expect(200).await;
}

#[tokio::test]
async fn the_link_lasts_a_week_and_five_new_ones_can_be_had_in_an_hour() {
    let office = Office::new().await;
    let (bo, mail) = office.admit("Bo", "member").await;
    office.app.clock.advance(7 * DAY);
    bo.verify_by(&mail).expect_error(404, "not_found").await;

    for _ in 0..5 {
        bo.ask_for_verification().expect(200).await;
        office.only_mail_to("Bo").await;
    }
    bo.ask_for_verification().expect_error(429, "rate_limited").await;
    office.app.clock.advance(HOUR);
    bo.ask_for_verification().expect(200).await;
    bo.verify_by(&office.only_mail_to("Bo").await).expect(200).await;
}
