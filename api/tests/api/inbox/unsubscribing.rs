//! Stopping inbox mail from the mail itself.

use muster_model::time::{DAY, HOUR};

use super::office_with_bo;
use crate::support::{Mail, Office};

async fn mention(office: &Office) -> Vec<Mail> {
    office.ada.comment_on(&office.ada.add_task("Paint").await, "@Bo").expect(201).await;
    office.app.clock.advance(HOUR);
    office.mails().await
}

#[tokio::test]
async fn opening_the_headers_address_changes_nothing_and_posting_to_it_stops_the_mail() {
    const MULTIPART: &str =
        "--x\r\nContent-Disposition: form-data; name=\"List-Unsubscribe\"\r\n\r\nOne-Click\r\n--x--\r\n";
    let (office, bo) = office_with_bo("all").await;
    let mail = mention(&office).await.remove(0);
    let (message, token) = (mail.message(), mail.unsubscribe_token());
    let header = |name: &'static str| message.header_raw(name).unwrap().trim().to_owned();
    let path = format!("/api/v1/auth/unsubscribe/{token}");
    assert_eq!(header("List-Unsubscribe"), format!("<http://muster.example.com{path}>"));
    assert_eq!(header("List-Unsubscribe-Post"), "List-Unsubscribe=One-Click");

    let anyone = office.app.anonymous();
    anyone.get(&path).send_in_vain().await.expect_redirect(&format!("/unsubscribe/{token}"));
    office.app.clock.advance(20 * DAY);
    for (kind, body) in [
        ("application/x-www-form-urlencoded", "List-Unsubscribe=One-Click"),
        ("multipart/form-data; boundary=x", MULTIPART),
    ] {
        bo.choose_mail("all").expect(200).await;
        anyone.request("POST", &path).body(kind, body).expect(200).await;
        assert_eq!(bo.get("me/mail").expect(200).await["mode"], "off");
    }
    assert!(mention(&office).await.is_empty());
}

#[tokio::test]
async fn a_link_works_for_its_own_account_alone() {
    let (office, _) = office_with_bo("all").await;
    let token = mention(&office).await[0].unsubscribe_token();
    let (bo_id, signature) = token.rsplit_once('-').unwrap();
    let ada_id = office.app.database.run("SELECT id FROM accounts WHERE email = 'ada@example.com'").await.remove(0);
    for wrong in [format!("{ada_id}-{signature}"), format!("{bo_id}-"), bo_id.to_owned()] {
        let request = office.app.anonymous().request("POST", &format!("auth/unsubscribe/{wrong}"));
        request.expect_error(404, "not_found").await;
    }
}
