//! The real router, on a database of its own and with a clock that the test moves.

use std::sync::Arc;

use axum::Router;
use muster_api::Hosting;
use muster_core::{Clock, Config, Mailer, Muster, Provider, random_secret};
use muster_model::Timestamp;
use muster_model::accounts::SignupMode;
use tokio::sync::OnceCell;

use super::template::Template;
use super::{Client, Database};

pub struct Options {
    pub signup: SignupMode,
    pub public_url: &'static str,
    pub trusted_proxies: &'static str,
    pub mailer: Option<Mailer>,
    pub provider: Option<Provider>,
    /// As in `MUSTER_OUTBOUND_ALLOW`.
    pub outbound_allow: &'static str,
    /// As in `MUSTER_LIMITS`.
    pub limits: &'static str,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            signup: SignupMode::Invite,
            public_url: "http://muster.example.com",
            trusted_proxies: "",
            mailer: None,
            provider: None,
            outbound_allow: "",
            limits: "",
        }
    }
}

#[derive(Clone)]
pub struct TestApp {
    /// For what only the host can do, such as printing a link.
    pub muster: Muster,
    pub clock: Clock,
    pub database: Arc<Database>,
    pub(super) router: Router,
    pub secret_key: String,
}

/// An app as it was at one moment. Any number of tests can go on from there, each on a copy.
pub struct FrozenApp {
    template: Template,
    time: Timestamp,
    files: super::files::StoredFiles,
    /// Dropping this would drop the template's database.
    original: TestApp,
}

impl FrozenApp {
    pub async fn copy(&self, options: Options) -> TestApp {
        let database = Arc::new(Database::copy_of(&self.template).await);
        database.put_files_back(&self.files);
        let app = TestApp::open(options, database, self.original.secret_key.clone(), Clock::default()).await;
        app.set_time(&self.time.to_string());
        app
    }
}

impl TestApp {
    pub async fn new() -> Self {
        Self::with(Options::default()).await
    }

    pub async fn with_open_signup() -> Self {
        Self::with(Options { signup: SignupMode::Open, ..Options::default() }).await
    }

    pub async fn with(options: Options) -> Self {
        static MIGRATED: OnceCell<FrozenApp> = OnceCell::const_new();
        let migrate = async || {
            let app = Self::with_a_new_key(Options::default(), Database::for_a_template().await).await;
            app.database.run("DELETE FROM settings WHERE name = 'key_fingerprint'").await;
            app.freeze().await
        };
        let migrated = MIGRATED.get_or_init(|| Box::pin(migrate())).await;
        Self::with_a_new_key(options, Database::copy_of(&migrated.template).await).await
    }

    async fn with_a_new_key(options: Options, database: Database) -> Self {
        Self::open(options, Arc::new(database), random_secret().expose().to_owned(), Clock::default()).await
    }

    /// This app answers no more requests afterwards. The result belongs in a static.
    pub async fn freeze(&self) -> FrozenApp {
        self.muster.close().await;
        let files = self.database.stored_files();
        FrozenApp { template: self.database.freeze().await, files, time: self.clock.now(), original: self.clone() }
    }

    /// A second server, or the same one after a restart: it shares the database, the key and the time, and no memory.
    pub async fn another_server(&self) -> Self {
        self.another_server_with(Options::default()).await
    }

    pub async fn another_server_with(&self, options: Options) -> Self {
        Self::open(options, self.database.clone(), self.secret_key.clone(), self.clock.clone()).await
    }

    pub fn anonymous(&self) -> Client {
        Client::new(self.clone())
    }

    pub fn bearer(&self, token: &str) -> Client {
        self.anonymous().with_header("authorization", &format!("Bearer {token}"))
    }

    pub fn cookie(&self, secret: &str) -> Client {
        self.anonymous().with_header("cookie", &format!("muster_session={secret}"))
    }

    pub async fn open(options: Options, database: Arc<Database>, secret_key: String, clock: Clock) -> Self {
        let config = Config {
            database: database.location(),
            files: muster_core::FileLocation::Folder(database.files()),
            secret_key: secret_key.as_str().into(),
            public_url: options.public_url.parse().expect("a public URL"),
            signup: options.signup,
            clock: clock.clone(),
            mailer: options.mailer,
            provider: options.provider,
            outbound_allow: options.outbound_allow.parse().expect("a list of addresses"),
        };
        let muster = Muster::open_with_quotas(config, options.limits.parse().expect("a list of limits"))
            .await
            .expect("the database opens");
        let router = crate::router(
            muster.clone(),
            Hosting { proxies: options.trusted_proxies.parse().expect("a list of proxies"), ..Default::default() },
        );
        Self { muster, clock, database, router, secret_key }
    }
}
