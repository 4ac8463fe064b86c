//! What agents ask, and how a person answers it.

mod answered;
mod answering;
mod card;
mod cards;
mod questions;
mod words;

pub use answered::{answered, answered_in};
pub use card::DecisionCard;
pub use cards::DecisionCards;
pub use questions::Questions;
#[cfg(feature = "ssr")]
pub use questions::{questions_for_me, questions_of};
pub use words::{undisguised, waits_for};
