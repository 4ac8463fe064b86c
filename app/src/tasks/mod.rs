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
mod filters;
mod list;
mod marks;
mod mentions;
mod page;
mod properties;

pub use board::BoardPage;
pub use list::{ListPage, TaskRows};
pub use marks::{label_chip, priority_mark, status_mark};
pub use page::TaskPage;
