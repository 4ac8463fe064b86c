//! What a feature might try, and the compiler must refuse. `bin/test lint` compiles this file alone with the crate, and
//! demands exactly the errors that are marked. The first function shows that the rest fail for the reason given.

use muster_model::audit::Action;
use muster_model::{Permission, Result};

use crate::access::audit::Event;
use crate::access::{Actor, Host, Outsider, Person, Place, ReadPass, Upkeep, Write};
use crate::store::Query;
use crate::{Caller, Muster};

fn change() -> Query {
    sql!("DELETE FROM labels")
}

async fn a_checked_and_logged_write(muster: &Muster, caller: &Caller) -> Result<()> {
    let mut write = muster.write(caller, Place::Project("site"), Permission::LabelManage).await?;
    change().execute(&mut write.tx).await?;
    write.commit(Event::new(Action::LabelDeleted, "label", "", "")).await
}

async fn reaching_the_database_without_a_door(muster: &Muster) {
    let _ = &muster.0.store.database; //~ E0616
    let _ = muster.connection(); //~ E0624
    let _ = muster.begin(); //~ E0624
}

async fn writing_through_a_reader(muster: &Muster, caller: &Caller) -> Result<u64> {
    let mut read = muster.read(caller, Place::Project("site"), Permission::ProjectRead).await?;
    change().execute(&mut read.db).await //~ E0308
}

async fn committing_without_an_event(write: Write) {
    let _ = write.commit(); //~ E0061
}

async fn committing_the_transaction_itself(write: Write) {
    let _ = write.tx.commit(); //~ E0624
}

async fn leaving_the_audit_behind(write: Write) {
    let _ = write.into_unaudited(); //~ E0624
}

async fn committing_upkeep_without_an_event(muster: &Muster, upkeep: &Upkeep, actor: &Actor) -> Result<()> {
    muster.write_as_upkeep(upkeep, &actor.workspace.id).await?.commit().await //~ E0599
}

async fn using_a_door_with_the_wrong_proof(muster: &Muster, caller: &Caller, actor: &Actor, anyone: &Outsider) {
    let _ = muster.write_as_outsider(caller); //~ E0308
    let _ = muster.write_as_person(anyone); //~ E0308
    let _ = muster.write_as_host(actor); //~ E0308
    let _ = muster.tidy_as_upkeep(actor); //~ E0308
    let _ = muster.read_as_member_again(anyone); //~ E0308
}

fn taking_the_passes_from_the_top(muster: &Muster) {
    let _ = muster.host(); //~ E0624
    let _ = muster.upkeep(); //~ E0624
    let _ = &muster.0.passes.0; //~ E0616
}

fn forging_a_proof() {
    let _ = Host(()); //~ E0423
    let _ = Upkeep(()); //~ E0423
    let _ = ReadPass(()); //~ E0423
    let _ = Outsider(None); //~ E0423
}

fn reading_what_makes_a_proof(person: &Person, actor: &Actor) {
    // A struct with a private field cannot be built either, but the compiler reports that only once all else is right.
    let _ = &person._checked; //~ E0616
    let _ = &actor.caller; //~ E0616
}
