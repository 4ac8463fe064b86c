//! Random rules, callers and endpoints. The seed is fixed, and `MUSTER_TEST_SEED` names another.

use std::collections::BTreeSet;

use serde_json::json;

use super::writes_of_agents;
use crate::coverage::callers::Caller;
use crate::coverage::endpoint::{Endpoint, Who};
use crate::coverage::project::Visibility;
use crate::coverage::rules::refusal;
use crate::coverage::scene::Scene;
use crate::history::model::dice::Dice;
use crate::support::Held;

const SEED: u64 = 1;
const TRIALS: usize = 300;

#[tokio::test]
async fn no_rule_widens_the_rights_of_an_agent_or_an_approver_or_holds_whom_it_does_not_name() {
    let seed = std::env::var("MUSTER_TEST_SEED").map_or(SEED, |seed| seed.parse().expect("a number"));
    let (scene, mut dice) = (Scene::with(Visibility::Workspace).await, Dice::new(seed));
    let writes: Vec<_> = writes_of_agents().filter_map(|(row, _)| Some((row.key_to_rule()?, row))).collect();
    let is_an_agent = |caller: &Caller| matches!(caller, Caller::Bearer(_));
    let (agents, people): (Vec<_>, Vec<_>) = scene.callers().partition(is_an_agent);
    let named: Vec<_> = scene.members().filter(|(caller, _)| is_an_agent(caller)).collect();
    let (mut seen, mut surprises) = (BTreeSet::new(), Vec::new());
    for trial in 0..TRIALS {
        let (key, row) = dice.one_of(&writes);
        let caller = dice.one_of(if trial % 4 == 0 { &people } else { &agents });
        let member = (dice.below(4) == 0).then(|| dice.one_of(&named));
        let projects = [None, None, Some("roadmap"), Some("sibling")];
        let project = dice.one_of(&projects).filter(|_| matches!(row.who, Who::InProject(_)));
        let unruled = scene.call(caller, &row).send().await;
        scene.app.database.restore().await;
        let rule = json!({ "permission": key, "member_id": member.map(|(_, id)| id), "project_id": project });
        scene.owner.post("workspaces/acme/approval-rules", rule.clone()).expect(201).await;
        let case = format!("trial {trial}, {} as {caller:?} under {rule}", row.route);

        let is_ruled =
            is_an_agent(&caller) && member.is_none_or(|(ruled, _)| ruled == caller) && project != Some("sibling");
        let answer = scene.call(caller, &row).send().await;
        let (kind, expected) = match unruled.status {
            400.. => ("refused", unruled.outcome()),
            _ if is_ruled => ("held", "403 approval_required".to_owned()),
            _ => ("done", unruled.outcome()),
        };
        if answer.outcome() != expected {
            surprises.push(format!("{case}: expected {expected}, got {:.300}", answer.body));
            scene.app.database.restore().await;
            continue;
        }
        let decisions = "SELECT id FROM approvals WHERE id NOT IN (SELECT id FROM saved_approvals)";
        assert_eq!(scene.app.database.run(decisions).await.len(), usize::from(kind == "held"), "{case}");
        seen.insert(kind);

        if kind == "held" {
            // No person calls a tool, so they are judged as at a route that needs the same key.
            let (person, as_a_route) = (dice.one_of(&people), Endpoint { route: String::new(), ..row });
            let could_do_it = refusal(&as_a_route, person, Visibility::Workspace).is_none();
            let answer = Held::named_in(&answer.json()).approval_by(scene.client(person)).send().await;
            let outcome = (answer.status == 200, answer.json()["status"] == "approved");
            if outcome != (could_do_it, could_do_it) {
                surprises.push(format!("{case}, answered as {person:?}: {:.300}", answer.body));
            }
            seen.insert(if could_do_it { "approved" } else { "not theirs to approve" });
        }
        scene.app.database.restore().await;
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
    assert_eq!(seen.len(), 5, "only these happened: {seen:?}");
}
