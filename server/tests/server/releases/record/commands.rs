//! The commands with their flags, and the variables that they read.

use std::collections::{BTreeMap, BTreeSet};

use clap::{Arg, ArgAction, Command};
use serde_json::{Value, json};

use crate::commands::host::{Host, finish};
use crate::releases::compare::Record;

/// Each command, and each argument of it, under every name that reaches it. So a rename that leaves an alias adds a name.
pub fn commands(earlier: &[Record]) -> Value {
    let describe = |(path, command): (String, Command)| {
        let mut arguments = BTreeMap::new();
        for argument in command.get_arguments() {
            for name in names_of(argument) {
                let of_release = |record: &Record| record["commands.json"][&path]["arguments"][&name]["values"].clone();
                let known: Vec<Vec<String>> =
                    earlier.iter().filter_map(|record| serde_json::from_value(of_release(record)).ok()).collect();
                arguments.insert(name, describe_argument(&command, argument, &known.concat()));
            }
        }
        (path, json!({ "needs_a_subcommand": command.is_subcommand_required_set(), "arguments": arguments }))
    };
    every_command().into_iter().map(describe).collect()
}

/// Each variable, with what it stands in for.
pub async fn variables() -> Value {
    let mut variables = BTreeMap::<String, BTreeSet<String>>::new();
    for (path, command) in every_command() {
        for argument in command.get_arguments() {
            let Some(variable) = argument.get_env() else { continue };
            let uses = names_of(argument).into_iter().map(|name| format!("{path} {name}"));
            variables.entry(variable.to_string_lossy().into_owned()).or_default().extend(uses);
        }
    }
    // No flag declares this one, so it is tried.
    let host = Host::new().await;
    let (_, log) = finish(host.muster("bootstrap").env("RUST_LOG", "debug"), true).await;
    if log.contains("DEBUG") {
        variables.entry("RUST_LOG".to_owned()).or_default().insert("the log's filter".to_owned());
    }
    json!(variables)
}

fn every_command() -> Vec<(String, Command)> {
    let mut root = muster_server::commands::definition();
    root.build();
    let (mut found, mut unread) = (Vec::new(), vec![(root.get_name().to_owned(), root)]);
    while let Some((path, command)) = unread.pop() {
        for child in command.get_subcommands().filter(|child| child.get_name() != "help") {
            let names = [child.get_name()].into_iter().chain(child.get_all_aliases());
            unread.extend(names.map(|name| (format!("{path} {name}"), child.clone())));
        }
        found.push((path, command));
    }
    found
}

/// Such as `--search` and `-q`, or `argument 1` for one that goes by its place.
fn names_of(argument: &Arg) -> Vec<String> {
    let long = argument.get_long().into_iter().chain(argument.get_all_aliases().unwrap_or_default());
    let short = argument.get_short().into_iter().chain(argument.get_all_short_aliases().unwrap_or_default());
    let place = argument.get_index().map(|place| match argument.is_last_set() {
        true => "arguments after --".to_owned(),
        false => format!("argument {place}"),
    });
    long.map(|long| format!("--{long}")).chain(short.map(|short| format!("-{short}"))).chain(place).collect()
}

fn describe_argument(command: &Command, argument: &Arg, known_values: &[String]) -> Value {
    let takes_a_value = argument.get_action().takes_values();
    let defaults: Vec<_> = argument.get_default_values().iter().map(|value| value.to_string_lossy()).collect();
    let excludes = |one: &Arg, other: &Arg| command.get_arg_conflicts_with(one).contains(&other);
    let conflicts = command.get_arguments().filter(|other| excludes(argument, other) || excludes(other, argument));
    json!({
        "required": argument.is_required_set(),
        "takes_a_value": takes_a_value,
        "repeats": matches!(argument.get_action(), ArgAction::Append | ArgAction::Count),
        "default": (takes_a_value && !defaults.is_empty()).then(|| defaults.join(",")),
        "values": takes_a_value.then(|| values_of(argument, known_values)),
        "conflicts": conflicts.flat_map(names_of).collect::<BTreeSet<_>>(),
    })
}

/// Values that the argument is seen to accept, or `None` if it accepts anything. A parser that is a function lists no
/// values, so the words of the help are tried on it, and those that an earlier release accepted.
fn values_of(argument: &Arg, known: &[String]) -> Option<BTreeSet<String>> {
    let accepts = |value: &str| {
        let probe =
            Command::new("probe").arg(Arg::new("it").long("it").value_parser(argument.get_value_parser().clone()));
        probe.try_get_matches_from(["probe", &format!("--it={value}")]).is_ok()
    };
    if accepts("no-such-value") {
        return None;
    }
    let help = argument.get_help().map(ToString::to_string).unwrap_or_default();
    let words = help.split(|letter: char| !letter.is_alphanumeric()).map(str::to_owned);
    let listed = argument.get_possible_values().into_iter().map(|value| value.get_name().to_owned());
    Some(listed.chain(words).chain(known.iter().cloned()).filter(|value| !value.is_empty() && accepts(value)).collect())
}
