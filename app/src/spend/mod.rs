//! The Spend page: what agents have reported, by day, agent, project and requester.

mod days;
mod figures;
mod money;
mod page;
mod shares;

pub use figures::{bar, percent};
pub use money::{as_typed, dollars, micros_in};
pub use page::SpendPage;
