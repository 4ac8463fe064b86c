//! The shape of this crate: a layer uses only those below it, no features form a cycle, and each door to the database
//! is used only by those it is for.

mod rules;
mod source;
mod tokens;

use rules::breaches;
use source::Source;

fn breaches_with(path: &str, text: &str) -> Vec<String> {
    let mut sources = Source::all_in("src");
    sources.push(Source::new(path, text));
    breaches(&sources)
}

#[test]
fn the_crate_keeps_its_shape() {
    let found = breaches(&Source::all_in("src"));
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn each_way_of_reaching_a_higher_layer_is_found() {
    for text in [
        "use crate::work::{labels, tasks::select};",
        "use super::super::work::tasks as other;",
        "fn f() { crate::work::tasks::select(); }",
        "fn f() { sql!(\"\", crate::work::tasks::matching(\"\")); }",
        "impl Muster { fn f(&self) { self.task(caller, id); } }",
        "impl Muster { fn f(&self) { Self::task(self, caller, id); } }",
        "fn f(write: &Write) { write.muster.task(caller, id); }",
        "fn f(other: &Muster) { other.clone().create_task(caller, id, input); }",
        "impl Muster { fn f(&self) { &self.0.new_tasks; } }",
    ] {
        let found = breaches_with("access/intruder.rs", text);
        let expected = "access/intruder.rs uses work/tasks, which lies above it";
        assert!(found.iter().any(|breach| breach.starts_with(expected)), "{text}: {found:#?}");
    }
}

#[test]
fn a_name_that_the_root_passes_on_counts_as_its_own_rooms() {
    let found = breaches_with("store/intruder.rs", "use crate::Mailer;");
    assert!(found.iter().any(|breach| breach.starts_with("store/intruder.rs uses people/mail")), "{found:#?}");
}

#[test]
fn a_cycle_between_features_is_found_though_nothing_is_imported() {
    let found = breaches_with("work/labels/intruder.rs", "impl Muster { fn f(&self) { self.tasks(a, b, c, d); } }");
    assert_eq!(found, ["these rooms use each other in a cycle: work/labels, work/tasks"]);
}

#[test]
fn a_method_that_is_added_to_another_rooms_type_is_found() {
    let found = breaches_with("work/tasks/intruder.rs", "impl Actor { fn f(&self) {} }");
    assert_eq!(found, ["work/tasks/intruder.rs adds methods to Actor, which belongs to access"]);
}

#[test]
fn a_door_that_is_used_by_a_feature_it_is_not_for_is_found() {
    let found = breaches_with("work/goals/intruder.rs", "fn f(muster: &Muster) { muster.write_as_outsider(&anyone); }");
    assert_eq!(found, ["work/goals/intruder.rs uses write_as_outsider, which is not meant for work/goals"]);
    let found = breaches_with("work/goals/intruder.rs", "fn f() { Database::connect(&location); }");
    assert_eq!(found, ["work/goals/intruder.rs uses Database, which is not meant for work/goals"]);
}
