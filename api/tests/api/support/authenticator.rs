//! An authenticator app, played by `oathtool`, which shares no code with the server.

use std::process::Command;
use std::time::Duration;

use muster_model::Timestamp;
use serde_json::json;

use super::{Client, PASSWORD, Request, TestApp, address_of, text};

pub const STEP: Duration = Duration::from_secs(30);

pub struct Authenticator {
    app: TestApp,
    pub secret: String,
    pub recovery_codes: Vec<String>,
}

impl Authenticator {
    pub fn code_at(&self, time: Timestamp) -> String {
        let now = format!("@{}", time.seconds_since(Timestamp::default()));
        let output = Command::new("oathtool").args(["--totp", "--base32", "--now", &now, &self.secret]).output();
        String::from_utf8_lossy(&output.expect("oathtool is installed").stdout).trim().to_owned()
    }

    /// Moves the clock on by a step, so that the code is an unused one.
    pub fn next_code(&self) -> String {
        self.app.clock.advance(STEP);
        self.code_at(self.app.clock.now())
    }
}

impl Client {
    /// Begins a set-up, which counts for nothing until it is confirmed.
    pub async fn begin_authenticator(&self) -> Authenticator {
        let setup = self.post("me/totp", json!({ "password": PASSWORD })).expect(200).await;
        Authenticator { app: self.app.clone(), secret: text(&setup["secret"]).to_owned(), recovery_codes: Vec::new() }
    }

    /// Afterwards this sign-in has proved the factor, and the account's other sign-ins have not.
    pub async fn enrol_authenticator(&self) -> Authenticator {
        let authenticator = self.begin_authenticator().await;
        let code = authenticator.code_at(self.app.clock.now());
        let confirmed = self.post("me/totp/confirm", json!({ "code": code })).expect(200).await;
        let recovery_codes = serde_json::from_value(confirmed["recovery_codes"].clone()).expect("a list of codes");
        Authenticator { recovery_codes, ..authenticator }
    }

    pub fn sign_in_with_code(&self, name: &str, code: &str) -> Request {
        self.post("auth/login", json!({ "email": address_of(name), "password": PASSWORD, "code": code }))
    }
}
