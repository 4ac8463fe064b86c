//! `bin/bench --help` answers before anything is built, so it repeats what the binary takes.

use std::process::Command;

#[test]
fn the_script_names_every_part_and_flag_of_the_binary() {
    let help = Command::new(env!("CARGO_BIN_EXE_muster-bench")).args(["run", "-h"]).output().unwrap().stdout;
    let help = String::from_utf8(help).unwrap();
    let usage = include_str!("../../bin/bench").lines().take(5).collect::<String>();
    let (parts, _) = help.split_once("possible values:").unwrap().1.split_once(']').unwrap();
    let flags = help.split_whitespace().filter(|word| word.starts_with("--") && *word != "--help");
    let names: Vec<_> = parts.split(',').map(str::trim).chain(flags).collect();
    assert!(names.contains(&"history") && names.contains(&"--smoke"), "{help}");
    for name in names {
        assert!(usage.contains(name), "bin/bench does not name {name}");
    }
}
