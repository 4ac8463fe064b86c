//! Tasks: the board, the list, and a task's own page.

mod actions;
mod board;
mod card;
mod comments;
mod dependencies;
mod editor;
mod filters;
mod list;
mod marks;
mod mentions;
mod page;
mod properties;
mod stale;

pub use board::BoardPage;
pub use list::{ListPage, TaskRows};
pub use marks::{label_chip, priority_mark, status_mark};
pub use page::TaskPage;
