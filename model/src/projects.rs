//! Projects, where the work is.

keyed! {
    pub enum ProjectAccess {
        Workspace = ("workspace", "Whole workspace"),
        Private = ("private", "Private"),
    }
}
