//! Fills a workspace by SQL, with rows like those that the server writes. Through the API it would take an hour.

pub mod access;
mod bulk;
mod events;
mod history;
mod keys;
pub mod people;
mod tasks;

use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Result, ensure};
pub use tasks::RARE_TASKS;

use crate::installation::Scene;

const MICROS_PER_SECOND: i64 = 1_000_000;

/// How many rows of each kind a workspace holds, counting those that were made through the API.
#[derive(Clone, Copy)]
pub struct Size {
    pub members: u64,
    pub tasks: u64,
    /// A log that is longer already is left as it is.
    pub events: u64,
}

impl Size {
    /// One full page of members, and a board with cards in each column.
    pub const TEAM: Self = Self { members: 50, tasks: 200, events: 200 };
}

/// What the rows of one filling share.
struct Plan<'a> {
    scene: &'a Scene,
    /// How many people are added.
    people: u64,
    tasks: u64,
    now: i64,
}

impl Plan<'_> {
    /// The time of item `number`, if the items happened a second apart and item `last` just now.
    fn time_of(&self, number: u64, last: u64) -> i64 {
        self.now - (last - number) as i64 * MICROS_PER_SECOND
    }
}

pub async fn to_size(scene: &Scene, size: Size) -> Result<()> {
    let mut store = scene.installation.store().await?;
    let plan = Plan { scene, people: size.members - store.count("members").await?, tasks: size.tasks, now: now()? };

    store.execute("BEGIN").await?;
    people::add(&mut store, &plan).await?;
    store.execute("COMMIT").await?;

    let indexes = bulk::begin(&mut store).await?;
    tasks::add(&mut store, &plan).await?;
    events::add(&mut store, &plan, size.events).await?;
    bulk::end(&mut store, &indexes).await?;

    for (table, expected) in [("members", size.members), ("tasks", size.tasks), ("derived_texts", size.tasks)] {
        let found = store.count(table).await?;
        ensure!(found == expected, "there are {found} {table}, not {expected}");
    }
    store.close().await
}

fn now() -> Result<i64> {
    Ok(SystemTime::now().duration_since(UNIX_EPOCH)?.as_micros().try_into()?)
}

/// Shaped like the server's ids, and like them in the order of their making.
fn id(prefix: &str, number: u64) -> String {
    format!("{prefix}_{number:016x}{:016x}", scatter(number, 0))
}

/// Looks random, but is the same in every run. Different `purpose`s give unrelated results.
fn scatter(number: u64, purpose: u64) -> u64 {
    const ODD_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    (0..3).fold(number ^ (purpose << 48), |bits, _| {
        let product = bits.wrapping_mul(ODD_MULTIPLIER);
        product ^ (product >> 32)
    })
}

/// One of the choices, each as often as its share says.
fn pick<T: Copy, const N: usize>(choices: [(T, u64); N], dice: u64) -> T {
    let mut rest = dice % choices.iter().map(|(_, share)| share).sum::<u64>();
    let mut index = 0;
    while rest >= choices[index].1 {
        rest -= choices[index].1;
        index += 1;
    }
    choices[index].0
}
