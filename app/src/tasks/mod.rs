//! Tasks: the board, the list, and a task's own page.

mod actions;
mod answer;
mod board;
mod card;
mod checklist;
mod columns;
mod comments;
mod dependencies;
mod description;
mod details;
mod editor;
mod ending;
mod filters;
mod list;
mod markdown_field;
mod marks;
mod mentions;
mod page;
mod previewer;
mod properties;

pub use actions::act_from_elsewhere;
pub use board::BoardPage;
pub use ending::confirm_cancelling;
pub use list::{ListPage, TaskRows};
pub use markdown_field::MarkdownField;
pub use marks::{label_chip, priority_mark, status_mark};
pub use page::TaskPage;
