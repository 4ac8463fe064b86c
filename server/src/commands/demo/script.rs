//! What the scripted agent says and pretends to do. No command here is ever run.

use muster_model::runs::steps::CallState::{self, Done, Failed};

use Line::{Call, Plan, Say, Think};

/// The task that the script asks about as the demo starts.
pub const FIRST_BUG: &str = "A download breaks when the disk is full";
/// The one task on which it asks nothing, since a schedule brings it again and again.
pub const CHORE: &str = "Check that the tile server answers";
pub const SUMMARY: &str = "Submitted by the demo's script. No real work was done.";

#[derive(Clone, Copy)]
pub enum Line {
    Say(&'static str),
    Think(&'static str),
    /// The items, and how many of them are done.
    Plan(&'static [&'static str], usize),
    /// The call, how it ends, and its detail.
    Call(&'static str, CallState, &'static str),
}

const INTRODUCTION: Line = Say("I am the demo's script, not a model. I play fixed steps, and touch no file.\n\n");

const CHORE_PLAN: &[&str] = &["Find the regions", "Ask for a tile of each", "Report"];

pub const CHECKING: &[Line] = &[
    INTRODUCTION,
    Plan(CHORE_PLAN, 0),
    Call("Read config/regions.toml", Done, "regions = [\"ridge\", \"elmford\", \"coast\"]"),
    Plan(CHORE_PLAN, 1),
    Call("Run bin/probe-tiles ridge", Done, "200 OK, 41 kB in 38 ms"),
    Call("Run bin/probe-tiles elmford", Failed, "504 Gateway Timeout"),
    Think("One timeout may be a cold cache. A second would be a fault."),
    Call("Run bin/probe-tiles elmford", Done, "200 OK, 37 kB in 44 ms"),
    Call("Run bin/probe-tiles coast", Done, "200 OK, 52 kB in 35 ms"),
    Plan(CHORE_PLAN, 3),
    Say("All three regions answer. Elmford needed a second try."),
];

const FIX_PLAN: &[&str] = &["Find where a download is written", "Reproduce it in a test", "Fix it", "Run all tests"];

pub const INVESTIGATING: &[Line] = &[
    INTRODUCTION,
    Plan(FIX_PLAN, 0),
    Call("Search for “writeTile”", Done, "app/maps/Downloads.kt:42\napp/maps/TileStore.kt:17"),
    Call(
        "Read app/maps/Downloads.kt",
        Done,
        "fun download(region: Region) {\n    val file = store.create(region)\n    tiles(region).forEach(file::writeTile)\n}",
    ),
    Think("Nothing looks at the free space, and the file has its final name from the start."),
    Plan(FIX_PLAN, 1),
    Call(
        "Edit app/maps/DownloadsTest.kt",
        Done,
        "--- a/app/maps/DownloadsTest.kt\n+++ b/app/maps/DownloadsTest.kt\n@@ -30,1 +30,6 @@\n\
         +    @Test fun aFullDiskLeavesNoBrokenMap() {\n+        disk.free = 1.megabytes\n\
         +        runCatching { downloads.download(ridge) }\n+        assertTrue(store.all().all { it.isWhole })\n+    }\n }",
    ),
    Call("Run ./gradlew test --tests DownloadsTest", Failed, "aFullDiskLeavesNoBrokenMap FAILED\n7 tests, 1 failed"),
    Say("The new test shows the bug. There are two ways to mend it, and walkers would notice the difference."),
    Plan(FIX_PLAN, 2),
];

pub const QUESTION: &str = "What should happen when a map does not fit on the device?\n\
    Stopping is safe, but leaves the walker to free space. Deleting needs no help, but may take a map that they wanted.";
const STOP: &str = "Stop, and say how much space is needed";
const DELETE: &str = "Delete the oldest map to make room";
pub const OPTIONS: [&str; 2] = [STOP, DELETE];

const EDIT: &str = "Edit app/maps/Downloads.kt";
const STOPPING: Line = Call(
    EDIT,
    Done,
    "--- a/app/maps/Downloads.kt\n+++ b/app/maps/Downloads.kt\n@@ -40,2 +40,3 @@\n fun download(region: Region) {\n\
     -    val file = store.create(region)\n+    if (disk.free < region.size) throw NoRoom(region.size - disk.free)\n\
     +    val file = store.createUnfinished(region)",
);
const DELETING: Line = Call(
    EDIT,
    Done,
    "--- a/app/maps/Downloads.kt\n+++ b/app/maps/Downloads.kt\n@@ -40,2 +40,3 @@\n fun download(region: Region) {\n\
     -    val file = store.create(region)\n+    while (disk.free < region.size) store.deleteOldest()\n\
     +    val file = store.createUnfinished(region)",
);

/// How the run goes on after `answer`, and its summary.
pub fn fixing(answer: &str) -> ([Line; 5], String) {
    let (reply, edit, outcome) = match answer {
        DELETE => ("Then I will make room by deleting the oldest map.", DELETING, "deletes the oldest map first"),
        STOP => ("Then I will stop before anything is written.", STOPPING, "stops before it starts"),
        _ => {
            ("A script cannot follow free text, so I take the safe way, and stop.", STOPPING, "stops before it starts")
        }
    };
    let tests = Call("Run ./gradlew test", Done, "BUILD SUCCESSFUL\n214 tests, 0 failed");
    let summary = format!("A download that does not fit now {outcome}.\n\n{SUMMARY}");
    ([Say(reply), edit, Plan(FIX_PLAN, 3), tests, Plan(FIX_PLAN, 4)], summary)
}
