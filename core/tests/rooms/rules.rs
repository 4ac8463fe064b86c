//! What the rooms may do.

use std::collections::{BTreeMap, BTreeSet};

use crate::source::{Mention, Source, room_of};

/// From the bottom up. The four in the middle are groups, in which each feature is a room of its own.
const LAYERS: [&str; 8] = ["text", "store", "access", "people", "work", "control", "connect", "top"];
/// The only layers that may not even name `Muster`.
const BELOW_MUSTER: [&str; 2] = ["text", "store"];

/// Names that lead past a check, past the audit log or past the order of statements, each with all the rooms besides `access` that use it.
/// The doors for the host and for upkeep are not here, since the compiler already keeps them to the top's callees.
const RESTRICTED: &[(&str, &[&str])] = &[
    ("sqlx", &["store"]),
    ("Database", &["store", "top"]),
    ("insert_later", &["store", "work/tasks", "control/runs"]),
    ("overwrite_later", &["store"]),
    (
        "read_as_person",
        &[
            "people/accounts",
            "people/admission",
            "people/invitations",
            "people/joining",
            "people/workspaces",
            "connect/oauth",
        ],
    ),
    (
        "write_as_person",
        &[
            "people/accounts",
            "people/single_sign_on",
            "people/admission",
            "people/invitations",
            "people/joining",
            "people/workspaces",
            "connect/oauth",
        ],
    ),
    (
        "read_as_outsider",
        &[
            "people/accounts",
            "people/single_sign_on",
            "people/admission",
            "people/invitations",
            "people/workspaces",
            "connect/automations",
            "connect/oauth",
        ],
    ),
    (
        "write_as_outsider",
        &[
            "people/accounts",
            "people/single_sign_on",
            "people/admission",
            "people/invitations",
            "people/joining",
            "connect/automations",
            "connect/oauth",
        ],
    ),
    ("read_as_visitor", &["people/joining", "work/public"]),
    ("read_as_member_again", &["control/approvals", "work/inbox", "work/live", "connect/automations"]),
    ("write_as_member_privately", &["control/approvals", "work/inbox"]),
    // A webhook sends what its author may read, while they are not there.
    ("stand_in_for", &["connect/notices"]),
    ("write_as_worker", &["work/tasks", "control/runs"]),
    ("write_as_importer", &["connect/imports"]),
    ("write_for_budgets", &["control/budgets"]),
    ("AnySignIn", &["people/members", "people/workspaces", "work/inbox"]),
    ("commit_renewal", &["work/tasks"]),
    // A private view or address must leave no entry in the log, and a webhook would send the entry about its own test.
    ("commit_privately", &["connect/deliveries", "connect/inbox_webhooks", "work/views"]),
    ("read_as_scim", &["people/scim"]),
    ("write_as_scim", &["people/scim"]),
    ("carrying_out", &["control/approvals"]),
    ("commit_hold", &["control/approvals"]),
    // The job that carries over the rest of a sprint logs in the name of whoever ended it. A webhook is turned off
    // in its author's.
    (
        "in_name_of",
        &[
            "control/approvals",
            "people/scim",
            "work/tasks",
            "work/sprints",
            "connect/automations",
            "connect/deliveries",
            "connect/imports",
            "top",
        ],
    ),
];

/// Who defines what, across the whole crate.
#[derive(Default)]
struct Owners {
    types: BTreeMap<String, BTreeSet<String>>,
    methods_of_muster: BTreeMap<String, String>,
    /// The names of other types' methods, with whether they take arguments.
    other_methods: BTreeSet<(String, bool)>,
    /// What `lib.rs` passes on, and the fields of `Parts`.
    at_the_root: BTreeMap<String, String>,
}

impl Owners {
    fn of(sources: &[Source]) -> Self {
        let mut owners = Self::default();
        for source in sources {
            for name in &source.types {
                owners.types.entry(name.clone()).or_default().insert(source.room.clone());
            }
            for method in &source.methods {
                if method.owner == "Muster" {
                    owners.methods_of_muster.insert(method.name.clone(), source.room.clone());
                } else {
                    owners.other_methods.insert((method.name.clone(), method.takes_arguments));
                }
            }
            for (name, path) in &source.root_names {
                let room = room_of(path).or_else(|| owners.at_the_root.get(path.last()?).cloned());
                owners.at_the_root.extend(room.map(|room| (name.clone(), room)));
            }
        }
        owners
    }

    fn room_behind(&self, mention: &Mention) -> Option<String> {
        match mention {
            Mention::Path(path) => room_of(path).or_else(|| self.at_the_root.get(path.first()?).cloned()),
            Mention::Part(field) => self.at_the_root.get(field).cloned(),
            // Types are not known here, so a name that another type shares counts only if the receiver is plainly Muster.
            Mention::Call { name, has_arguments, is_on_muster } => {
                let could_be_another = !has_arguments || self.other_methods.contains(&(name.clone(), true));
                self.methods_of_muster.get(name).filter(|_| *is_on_muster || !could_be_another).cloned()
            }
        }
    }
}

fn height(room: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| room.split('/').next() == Some(layer))
}

pub fn breaches(sources: &[Source]) -> Vec<String> {
    let (owners, mut found) = (Owners::of(sources), Vec::new());
    let mut uses: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
    for source in sources.iter().filter(|source| source.path != "lib.rs") {
        let Source { path, room, .. } = source;
        if height(room).is_none() {
            found.push(format!("{path} is in no layer"));
        }
        for mention in &source.mentions {
            match owners.room_behind(mention).filter(|used| height(used).is_some() && used != room) {
                Some(used) if height(&used) > height(room) => {
                    found.push(format!("{path} uses {used}, which lies above it: {mention:?}"));
                }
                Some(used) if crate::source::GROUPS.contains(&used.as_str()) => {
                    found.push(format!("{path} imports all of {used}; name the feature instead"));
                }
                used => uses.entry(room).or_default().extend(used),
            }
        }
        if BELOW_MUSTER.contains(&room.as_str()) && source.words.contains("Muster") {
            found.push(format!("{path} names Muster, which lies above it"));
        }
        for extended in source.extended_types.iter().filter(|name| *name != "Muster") {
            if let Some(home) =
                owners.types.get(extended).filter(|homes| !homes.contains(room)).and_then(BTreeSet::first)
            {
                found.push(format!("{path} adds methods to {extended}, which belongs to {home}"));
            }
        }
    }
    found.extend(misused_doors(sources));
    found.extend(cycle(&uses));
    found
}

fn misused_doors(sources: &[Source]) -> Vec<String> {
    let mut found = Vec::new();
    for (name, meant_for) in RESTRICTED {
        let users: Vec<_> = sources.iter().filter(|source| source.words.contains(*name)).collect();
        for Source { path, room, .. } in &users {
            if room != "access" && !meant_for.contains(&room.as_str()) {
                found.push(format!("{path} uses {name}, which is not meant for {room}"));
            }
        }
        let idle = meant_for.iter().filter(|room| users.iter().all(|source| source.room != **room));
        found.extend(idle.map(|room| format!("{room} no longer uses {name}; take it off that list")));
    }
    found
}

/// The rooms from which the uses lead back to themselves.
fn cycle(uses: &BTreeMap<&str, BTreeSet<String>>) -> Option<String> {
    let leads_back = |start: &&str| {
        let (mut seen, mut ahead) = (BTreeSet::new(), vec![*start]);
        while let Some(room) = ahead.pop() {
            ahead.extend(uses.get(room).into_iter().flatten().map(String::as_str).filter(|next| seen.insert(*next)));
        }
        seen.contains(start)
    };
    let caught: Vec<_> = uses.keys().copied().filter(leads_back).collect();
    (!caught.is_empty()).then(|| format!("these rooms use each other in a cycle: {}", caught.join(", ")))
}
