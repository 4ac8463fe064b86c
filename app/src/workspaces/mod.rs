//! Choosing, creating and looking after a workspace.

mod agent_creation;
mod demands;
mod export;
mod first_steps;
mod home;
mod list;
mod scim;
mod settings;
mod sign_in;
mod too_weak;

pub use home::HomePage;
pub use list::{StartPage, WorkspacesPage};
pub use settings::{SettingsPage, update_workspace};
pub use sign_in::SignInSettingsPage;
pub use too_weak::{too_weak_page, way_to_meet};
