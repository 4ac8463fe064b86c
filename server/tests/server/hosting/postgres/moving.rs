//! From one kind of database to the other.

use std::sync::Arc;

use super::postgres;
use crate::commands::host::{fails, succeeds};
use crate::hosting::backup::expect_a_backup_to_carry_everything;
use crate::hosting::installation::Installation;
use crate::hosting::scene::{self, every_row};
use crate::support::Database;

#[tokio::test]
async fn a_backup_of_sqlite_restores_into_postgres() {
    expect_a_backup_to_carry_everything(Database::sqlite().await, postgres().await).await;
}

#[tokio::test]
async fn a_backup_of_postgres_restores_into_sqlite() {
    expect_a_backup_to_carry_everything(postgres().await, Database::sqlite().await).await;
}

#[tokio::test]
async fn a_database_that_cannot_hold_every_letter_is_refused() {
    let (server, (original, _)) = (postgres().await, Installation::acme().await);
    let name = format!("latin_{}", std::process::id());
    server.run(&format!("CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")).await;
    let mut target = url::Url::parse(&server.url).unwrap();
    target.set_path(&name);
    let complaint = fails(original.muster("copy-database").arg(target.as_str())).await;
    server.run(&format!("DROP DATABASE {name} WITH (FORCE)")).await;
    assert!(complaint.contains("its encoding is LATIN1"), "{complaint}");
}

#[tokio::test]
async fn copy_database_carries_everything_leaves_the_original_alone_and_refuses_a_target_with_data() {
    let (app, secrets) = scene::fill(Database::sqlite().await).await;
    let (original, copy) = (Installation::of(&app), Installation::with_key(Arc::new(postgres().await), &secrets.key));
    let (mut command, before) = (original.muster("copy-database"), every_row(&app.database).await);
    succeeds(command.arg(&copy.database().url)).await;
    assert_eq!(every_row(&app.database).await, before);

    let complaint = fails(&mut command).await;
    assert!(complaint.contains("already holds data"), "{complaint}");
    secrets.expect_to_work_on_a_copy(&app, &copy).await;
}
