//! A Muster on a database of its own, for the tests inside this crate.

use muster_model::accounts::SignupMode;

use crate::Muster;
use crate::access::Upkeep;
use crate::store::clock::Clock;
use crate::store::testing::TestDatabase;
use crate::top::startup::Config;

impl Muster {
    /// Each call gives another server on the same database.
    pub(crate) async fn for_a_test(database: &TestDatabase, clock: &Clock) -> Self {
        let config = Config {
            database: database.location.clone(),
            files: crate::FileLocation::Nowhere,
            secret_key: "a key for tests".into(),
            public_url: "http://muster.example.com".parse().unwrap(),
            signup: SignupMode::Open,
            clock: clock.clone(),
            mailer: None,
            provider: None,
            outbound_allow: Default::default(),
        };
        Self::open(config).await.unwrap()
    }

    pub(crate) fn upkeep_for_a_test(&self) -> &Upkeep {
        self.upkeep()
    }
}
