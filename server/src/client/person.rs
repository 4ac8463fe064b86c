//! Calling as a person, for what no token may do.

use muster_model::Result;
use muster_model::accounts::{Credentials, Me};
use reqwest::Method;
use reqwest::header::SET_COOKIE;
use serde_json::Value;

use super::Client;

pub(super) const SESSION_COOKIE: &str = "muster_session=";

impl Client {
    /// From here on it calls with the new sign-in, which it keeps only in memory.
    pub async fn sign_in(&mut self, credentials: &Credentials) -> Result<Me> {
        let request = self.http.post(self.url(&["api", "v1", "auth", "login"])).json(credentials);
        let answer = request.send().await.map_err(|error| self.unreachable(error))?;
        let session = answer.headers().get_all(SET_COOKIE).iter().find_map(|line| {
            let cookie = line.to_str().ok()?.strip_prefix(SESSION_COOKIE)?;
            cookie.split(';').next().map(str::to_owned)
        });
        let me = self.read(answer).await?;
        (self.token, self.is_a_person) = (session.unwrap_or_default().into(), true);
        Ok(me)
    }

    /// A sign-in that cannot be ended stays in the person's list, and nobody holds its cookie.
    pub async fn sign_out(self) {
        let _ = self.send::<Value>(self.api(Method::POST, &["auth", "logout"])).await;
    }
}
