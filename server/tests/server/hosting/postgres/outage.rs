//! PostgreSQL goes away and comes back. The server reaches it through a relay, so that other tests keep theirs.

use tokio::io::copy_bidirectional;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use url::Url;

use super::postgres;
use crate::hosting::faults::{expect_an_outage, expect_recovery};
use crate::hosting::installation::Installation;
use crate::hosting::{LIVE, TASKS, reserve_port};

/// Relays a port to PostgreSQL. Shutting the relay down cuts its connections, and new ones are refused.
async fn relay(port: u16, database: &Url) -> JoinSet<()> {
    let listener = TcpListener::bind(("127.0.0.1", port)).await.expect("the reserved port");
    let target = format!("{}:{}", database.host_str().expect("a host"), database.port().unwrap_or(5432));
    JoinSet::from_iter([async move {
        let mut connections = JoinSet::new();
        while let Ok((mut near, _)) = listener.accept().await {
            let mut far = TcpStream::connect(&target).await.expect("PostgreSQL answers");
            near.set_nodelay(true).and(far.set_nodelay(true)).expect("no delay");
            connections.spawn(async move { copy_bidirectional(&mut near, &mut far).await });
        }
    }])
}

#[tokio::test]
async fn while_postgres_is_away_requests_get_503_and_the_server_recovers_by_itself() {
    let database = postgres().await;
    let (direct, (_reserved, port)) = (Url::parse(&database.url).unwrap(), reserve_port());
    let mut relayed = direct.clone();
    relayed.set_host(Some("127.0.0.1")).unwrap();
    relayed.set_port(Some(port)).unwrap();
    let installation = Installation::with_key(database.into(), &"k".repeat(32));
    let ada = installation.found_acme().await;
    let mut open = relay(port, &direct).await;
    let server = installation.serve_with(&[("MUSTER_DATABASE_URL", relayed.as_str())]).await;
    let ada = server.carry(&ada);

    let mut kept = vec![expect_recovery(&ada).await];
    for _ in 0..2 {
        open.shutdown().await;
        expect_an_outage(&ada).await;
        // Not 401, on which a browser would forget its sign-in.
        assert_eq!(ada.get(TASKS).send().await.expect_error(503, "unavailable").cookie(), None);
        assert_eq!(ada.get("/w/acme").send().await.expect(503).cookie(), None);
        assert_eq!(ada.try_listen_over(&server.wire, LIVE).await.err(), Some(503));
        open = relay(port, &direct).await;
        kept.push(expect_recovery(&ada).await);
    }
    installation.expect_whole_tasks(&kept).await;
}
