//! Setting a scene in which mail is sent, and following the links in it.

use serde_json::{Value, json};

use super::{Client, Mail, MailServer, Options, Person, Request, Security, TestApp, address_of};

/// The workspace `acme` on a server that sends mail. Its owner Ada has not verified her address.
pub struct Office {
    pub app: TestApp,
    pub ada: Person,
    pub smtp: MailServer,
}

impl Office {
    pub async fn new() -> Self {
        let smtp = MailServer::start(Security::Plain).await;
        let app = TestApp::with(Options { mailer: Some(smtp.mailer()), ..Options::default() }).await;
        let office = Self { ada: app.found("Acme", "Ada").await, app, smtp };
        office.only_mail_to("Ada").await;
        office
    }

    /// Sends the letters that wait, and returns the mails that arrived.
    pub async fn mails(&self) -> Vec<Mail> {
        self.app.muster.send_mail().await.expect("the round ends");
        self.smtp.take()
    }

    pub async fn only_mail_to(&self, name: &str) -> Mail {
        let [mail]: [Mail; 1] = self.mails().await.try_into().expect("exactly one mail");
        assert_eq!(mail.recipients, [address_of(name)]);
        mail
    }

    pub async fn invite(&self, name: &str) -> Value {
        self.ada.invite(json!({ "email": address_of(name) })).expect(201).await
    }

    /// Admits a new person, and returns them with the mail that asks them to verify their address.
    pub async fn admit(&self, name: &str, role: &str) -> (Person, Mail) {
        (self.ada.admit(name, role).await, self.only_mail_to(name).await)
    }

    pub async fn reset_mail(&self, name: &str) -> Mail {
        self.app.anonymous().forget(name).expect(200).await;
        self.only_mail_to(name).await
    }
}

impl Client {
    pub fn forget(&self, name: &str) -> Request {
        self.post("auth/forgot", json!({ "email": address_of(name) }))
    }

    pub fn verify_by(&self, mail: &Mail) -> Request {
        self.post("auth/verify", json!({ "token": mail.token() }))
    }

    pub fn reset_by(&self, mail: &Mail) -> Request {
        self.post("auth/reset", json!({ "token": mail.token(), "password": NEW_PASSWORD }))
    }

    pub fn choose_mail(&self, mode: &str) -> Request {
        self.request("PUT", "me/mail").json(&json!({ "mode": mode }))
    }

    pub fn ask_for_verification(&self) -> Request {
        self.request("POST", "me/verification")
    }
}

pub const NEW_PASSWORD: &str = "another long password";
