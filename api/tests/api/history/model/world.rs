//! A small workspace, and the random changes that are made to it through the API. Its owner Ada is never changed.

use muster_model::Timestamp;
use muster_model::time::{HOUR, MINUTE};
use serde_json::{Value, json};

use super::dice::Dice;
use crate::support::{Answer, Person, TestApp, text};

const ROLES: &str = "workspaces/acme/roles";
const TEAMS: &str = "workspaces/acme/teams";
const PROJECT_ROLES: [&str; 6] = ["owner", "maintainer", "editor", "contributor", "operator", "viewer"];
const KEYS: [&str; 8] = [
    "project:read",
    "member:read",
    "agent:create",
    "audit:read",
    "task:create",
    "task:claim",
    "task:approve",
    "project:administer",
];
/// Many random changes are refused, such as suspending someone who has left.
const ATTEMPTS: usize = 12;

macro_rules! changes {
    ($($change:ident),+ $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Change { $($change),+ }
        pub const CHANGES: [Change; [$(Change::$change),+].len()] = [$(Change::$change),+];
    };
}

changes! {
    SetRole, Suspend, Restore, SetExpiry, Remove, Return, Rename, AddAgent, TakeOver,
    EditRole, ReplaceRole,
    Place, PlaceForAWhile, TakeOff, SeatTeam, UnseatTeam, RenameTeam, ReplaceTeam,
    Grant, GrantForAWhile, MoveEnd, Clear, Dismiss, ApproveRequest,
    SwitchPrivate, SwitchPublic, SwitchMaintaining, RenameProject, ReplaceProject,
    Wait, WaitAndPoll,
}

pub struct World {
    pub dice: Dice,
    pub ada: Person,
    /// People and agents, former ones too.
    pub members: Vec<Person>,
    /// The ids of the projects that exist.
    pub projects: Vec<String>,
    /// Whom the last change was about.
    pub touched: Person,
    people: Vec<Person>,
    teams: Vec<String>,
    custom_role: String,
    names_given: usize,
}

impl World {
    pub async fn new(dice: Dice) -> Self {
        let (_, ada) = TestApp::acme().await;
        let custom_role = ada.define_role("Custom", &KEYS[..5]).await;
        let mut people = Vec::new();
        for (name, role) in [("Bo", "admin"), ("Cy", "member"), ("Di", "custom"), ("Ed", "guest"), ("Flo", "member")] {
            people.push(ada.admit(name, role).await);
        }
        let mut members = people.clone();
        for (sponsor, name, role) in [(0, "Robin", "agent"), (1, "Wren", "inherit")] {
            let agent = people[sponsor].sponsor_with(json!({ "display_name": name, "role": role })).await;
            members.push(Person::clone(&agent));
        }
        let (mut projects, mut teams) = (Vec::new(), Vec::new());
        for (name, access, team, crew) in [("Site", "workspace", "Crew", 1..4), ("Vault", "private", "Band", 3..6)] {
            let project = id_in(&ada.start_project(json!({ "name": name, "access": access })).expect(201).await);
            let team = ada.form_team(team, &members[crew].iter().collect::<Vec<_>>()).await.id;
            let seat = json!({ "team_id": team, "role": "maintainer" });
            ada.post(&format!("projects/{project}/members"), seat).expect(201).await;
            projects.push(project);
            teams.push(team);
        }
        Self { dice, touched: ada.clone(), ada, members, projects, people, teams, custom_role, names_given: 0 }
    }

    /// Returns the request that made the change, or nothing if no attempt changed anything.
    pub async fn make(&mut self, change: Change) -> Option<String> {
        let app = self.ada.app.clone();
        if let Change::Wait | Change::WaitAndPoll = change {
            app.clock.advance(HOUR);
            if change == Change::WaitAndPoll {
                app.run_jobs().await;
            }
            return Some("an hour passes".to_owned());
        }
        let accepted = async || app.database.run("SELECT MAX(seq) FROM events WHERE action <> 'access.denied'").await;
        let before = accepted().await;
        for _ in 0..ATTEMPTS {
            let answer = self.attempt(change).await;
            assert!(answer.status < 500 && answer.status != 400, "{answer:?}");
            if answer.status < 300 && accepted().await != before {
                return Some(answer.request);
            }
        }
        None
    }

    async fn attempt(&mut self, change: Change) -> Answer {
        use Change::*;
        let (ada, dice) = (self.ada.clone(), &mut self.dice);
        let member = match change {
            Return | Rename | AddAgent => dice.one_of(&self.people),
            TakeOver => dice.one_of(&self.members[self.people.len()..]),
            _ => dice.one_of(&self.members),
        };
        let (which_project, which_team) = (dice.below(self.projects.len()), dice.below(self.teams.len()));
        let (project, team) = (format!("projects/{}", self.projects[which_project]), self.teams[which_team].clone());
        let (seat, place) =
            (format!("{project}/members/{}", member.id), format!("{TEAMS}/{team}/members/{}", member.id));
        let (role, switch) = (dice.one_of(&PROJECT_ROLES), dice.one_of(&[true, false]));
        let keys: Vec<_> = KEYS.into_iter().filter(|key| dice.below(4) < if *key == KEYS[7] { 1 } else { 3 }).collect();
        // The clock moves by whole hours, so no end is reached while a note is being taken.
        let end: Timestamp = ada.app.clock.now() + dice.one_of(&[30, 30, 90, 150]) * MINUTE;
        self.names_given += 1;
        let name = format!("{} {}", dice.one_of(&["Alder", "Élan", "Zinnia"]), self.names_given);
        self.touched = member.clone();

        let request = match change {
            SetRole => {
                let roles = ["admin", "member", "viewer", "guest", "agent", "inherit", &self.custom_role];
                ada.set_role(&member, dice.one_of(&roles))
            }
            Suspend => ada.set_status(&member, "suspended"),
            Restore => ada.set_status(&member, "active"),
            SetExpiry => ada.patch(&member.path, json!({ "expires_at": end })),
            Remove => dice.one_of(&[&ada, &member]).remove(&member),
            Return => {
                for person in &self.people {
                    if ada.get(&person.path).expect(200).await["status"] == "inactive" {
                        let role = dice.one_of(&["member", "guest", &self.custom_role]);
                        self.touched = person.clone();
                        person.accept(&ada.invite(json!({ "role": role })).expect(201).await).expect(200).await;
                    }
                }
                ada.get(&self.touched.path)
            }
            Rename => member.patch("me", json!({ "display_name": name })),
            AddAgent => {
                let agent = json!({ "display_name": name, "role": dice.one_of(&["agent", "inherit", "viewer"]) });
                let answer = member.post("workspaces/acme/agents", agent).send().await;
                if answer.status == 201 {
                    self.touched = Person::clone(&*ada.holder_of(&answer.json(), "token_id").await);
                    self.members.push(self.touched.clone());
                }
                return answer;
            }
            TakeOver => {
                let heir = dice.one_of(&self.people);
                dice.one_of(&[&ada, &heir, &heir]).patch(&member.path, json!({ "sponsor_id": "me" }))
            }
            EditRole => {
                let edit = json!({ "name": format!("Custom {name}"), "permissions": keys });
                ada.patch(&format!("{ROLES}/{}", self.custom_role), edit)
            }
            ReplaceRole => {
                // A later role may have the key of one that was deleted.
                let key = if self.custom_role == "custom" { "other" } else { "custom" };
                let successor = json!({ "key": key, "name": format!("Custom {name}"), "permissions": keys });
                ada.post(ROLES, successor).expect(201).await;
                let replaced = std::mem::replace(&mut self.custom_role, key.to_owned());
                return ada.replace_role(&replaced, key).send().await.expect(204);
            }
            Place => ada.request("PUT", &place).json(&json!({ "expires_at": null })),
            PlaceForAWhile => ada.request("PUT", &place).json(&json!({ "expires_at": end })),
            TakeOff => ada.delete(&place),
            SeatTeam if switch => ada.patch(&format!("{project}/members/{team}"), json!({ "role": role })),
            SeatTeam => ada.post(&format!("{project}/members"), json!({ "team_id": team, "role": role })),
            UnseatTeam => ada.delete(&format!("{project}/members/{team}")),
            RenameTeam => ada.patch(&format!("{TEAMS}/{team}"), json!({ "name": name })),
            ReplaceTeam => {
                ada.delete(&format!("{TEAMS}/{team}")).expect(204).await;
                let team = id_in(&ada.post(TEAMS, json!({ "name": name })).expect(201).await);
                for member in dice.shuffled(self.members.clone()).iter().take(3) {
                    let answer = ada.request("PUT", &format!("{TEAMS}/{team}/members/{}", member.id)).send().await;
                    assert!(answer.status < 500, "{answer:?}");
                }
                self.teams[which_team].clone_from(&team);
                ada.post(&format!("{project}/members"), json!({ "team_id": team, "role": role }))
            }
            Grant => ada.patch(&seat, json!({ "role": role })),
            GrantForAWhile => ada.patch(&seat, json!({ "role": role, "expires_at": end })),
            MoveEnd => ada.patch(&seat, json!({ "expires_at": switch.then_some(end) })),
            Clear => ada.patch(&seat, json!({ "role": null })),
            Dismiss => ada.delete(&seat),
            ApproveRequest => {
                let wish = json!({ "role": role, "hours": switch.then_some(2) });
                let answer = member.post(&format!("{project}/access-requests"), wish).send().await;
                if answer.status != 201 {
                    return answer;
                }
                ada.post(&format!("decisions/{}/answer", id_in(&answer.json())), json!({ "option": "approve" }))
            }
            SwitchPrivate => ada.patch(&project, json!({ "access": if switch { "private" } else { "workspace" } })),
            SwitchPublic => ada.patch(&project, json!({ "is_public": switch })),
            SwitchMaintaining => ada.patch(&project, json!({ "members_maintain": switch })),
            RenameProject => ada.patch(&project, json!({ "name": name })),
            ReplaceProject => {
                // The first two stay, so that their lists can be asked for at the end.
                if self.projects.len() > 2 {
                    ada.delete(&format!("projects/{}", self.projects.remove(2))).expect(204).await;
                }
                let answer = ada.start_project(json!({ "name": name })).send().await.expect(201);
                self.projects.push(id_in(&answer.json()));
                return answer;
            }
            Wait | WaitAndPoll => unreachable!("waiting is no request"),
        };
        request.send().await
    }
}

fn id_in(made: &Value) -> String {
    text(&made["id"]).to_owned()
}
