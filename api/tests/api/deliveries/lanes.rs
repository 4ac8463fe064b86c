//! The dispatcher itself, on two servers at once.

use tokio::task::JoinSet;

use super::*;

#[tokio::test]
async fn addresses_that_hang_delay_no_other_and_two_servers_send_each_change_once_and_in_order() {
    let (app, ada) = acme(Options::with_loopback()).await;
    let other = app.another_server_with(Options::with_loopback()).await;
    let mut hanging = Vec::new();
    for _ in 0..5 {
        hanging.push(Hook::of(&ada, Manner::Hang).await);
    }
    let healthy = Hook::of(&ada, Manner::Accept).await;
    let mut servers = JoinSet::new();
    servers.spawn(app.muster.clone().run_jobs());
    servers.spawn(other.muster.clone().run_jobs());

    let titles: Vec<_> = (1..=6).map(|number| format!("Task {number}")).collect();
    for (title, server) in titles.iter().zip([&app, &other].into_iter().cycle()) {
        ada.on_server(server).add_task(title).await;
    }
    healthy.receiver.wait_for(titles.len()).await;
    assert_eq!(healthy.titles(), titles);
    for hook in &hanging {
        hook.receiver.wait_for(1).await;
        assert_eq!(hook.titles(), titles[..1]);
        hook.receiver.turn(Manner::Accept);
    }
    for hook in &hanging {
        hook.receiver.wait_for(titles.len()).await;
        assert_eq!(hook.titles(), titles[1..]);
    }
}
