//! Compares two records of the command line: every call that worked must still work, and mean the same.

use serde_json::Value;

use super::{Breaks, broken, each_member, inside, items, kept, members, newly_required, unchanged};

pub fn compare(old: &Value, new: &Value, at: &str) -> Breaks {
    each_member(old, new, at, |_, old, new, at| command(old, new, at))
}

fn command(old: &Value, new: &Value, at: &str) -> Breaks {
    let (was, now) = (&old["arguments"], &new["arguments"]);
    let mut breaks = each_member(was, now, at, |_, old, new, at| argument(old, new, was, at));
    for (name, _) in members(now).filter(|(name, now)| now["required"] == true && was[name]["required"] != true) {
        breaks.extend(newly_required(&inside(at, name)));
    }
    if new["needs_a_subcommand"] == true && old["needs_a_subcommand"] != true {
        breaks.extend(newly_required(&inside(at, "a subcommand")));
    }
    breaks
}

fn argument(old: &Value, new: &Value, released_arguments: &Value, at: &str) -> Breaks {
    each_member(old, new, at, |fact, old, new, fact_at| match fact {
        "required" => Breaks::new(),
        "default" if old.is_null() => Breaks::new(),
        "repeats" if old == false => Breaks::new(),
        // Null stands for any value.
        "values" if new.is_null() => Breaks::new(),
        "values" => kept(old, new, fact_at),
        "conflicts" => items(new)
            .filter(|other| !items(old).any(|known| known == *other))
            .filter(|other| other.as_str().is_some_and(|other| released_arguments.get(other).is_some()))
            .flat_map(|other| broken(at, &format!("can no longer be given with {other}")))
            .collect(),
        _ => unchanged(old, new, fact_at),
    })
}
