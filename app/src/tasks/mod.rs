//! Tasks: the board, the list, and a task's own page.

mod actions;
mod answer;
mod board;
mod card;
mod columns;
mod comments;
mod dependencies;
mod details;
mod editor;
mod ending;
mod filters;
mod list;
mod marks;
mod mentions;
mod page;
mod properties;

pub use actions::act_from_elsewhere;
pub use board::BoardPage;
pub use ending::confirm_cancelling;
pub use list::{ListPage, TaskRows};
pub use marks::{label_chip, priority_mark, status_mark};
pub use page::TaskPage;
