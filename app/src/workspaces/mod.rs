//! Choosing, creating and looking after a workspace.

mod agent_creation;
mod first_steps;
mod home;
mod list;
mod settings;
mod sign_in;

pub use home::HomePage;
pub use list::{StartPage, WorkspacesPage};
pub use settings::SettingsPage;
pub use sign_in::SignInSettingsPage;
