//! Upgrades from the last release's own binary. `bin/check-upgrade` builds that binary and runs these tests.

mod data_folder;
mod rolling;

use std::sync::Arc;

use muster_core::{Clock, random_secret};
use tokio::process::Command;

use super::server::Server;
use crate::support::{Database, MailServer, Options, Security, TestApp};

/// The same call with the same settings, to the released binary.
fn released(like: &Command) -> Command {
    let binary = std::env::var_os("MUSTER_TEST_RELEASED_BINARY");
    let mut command = Command::new(binary.expect("MUSTER_TEST_RELEASED_BINARY is not set: run bin/check-upgrade"));
    let settings = like.as_std().get_envs().filter_map(|(name, value)| Some((name, value?)));
    command.args(like.as_std().get_args()).env_clear().envs(settings).kill_on_drop(true);
    command
}

/// What a server needs around it for the tour.
struct Site {
    mail: MailServer,
    /// Clients need an app to belong to. This one has a database of its own, so that it migrates none under test.
    bystander: TestApp,
}

impl Site {
    async fn new() -> Self {
        let (database, key) = (Arc::new(Database::sqlite().await), random_secret().expose().to_owned());
        let bystander = TestApp::open(Options::default(), database, key, Clock::default()).await;
        Self { mail: MailServer::start(Security::Plain).await, bystander }
    }

    async fn start(&self, serve: Command) -> Server {
        let smtp = format!("smtp://127.0.0.1:{}", self.mail.port);
        let settings = [
            ("MUSTER_PUBLIC_URL", "http://muster.example.com"),
            ("MUSTER_SIGNUP", "open"),
            ("MUSTER_SMTP_URL", &smtp),
            ("MUSTER_MAIL_FROM", "muster@example.com"),
        ];
        Server::start(serve, &settings).await
    }

    /// An app whose requests go to `server`. Each `visitor` has an address of loopback, and so limits, of their own.
    fn way_to(&self, server: &Server, visitor: u8) -> TestApp {
        server.wire.clone().leaving_from(&format!("127.0.0.{visitor}")).carry(&self.bystander.anonymous()).app
    }
}
