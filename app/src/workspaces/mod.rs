//! Choosing, creating and looking after a workspace.

mod agent_creation;
mod first_steps;
mod home;
mod list;
mod settings;

pub use home::HomePage;
pub use list::{StartPage, WorkspacesPage};
pub use settings::SettingsPage;
