//! Setting a scene with custom roles.

use serde_json::json;

use super::{Person, Request, text};

impl Person {
    pub fn create_role(&self, name: &str, permissions: &[&str]) -> Request {
        self.post(&format!("{}/roles", self.workspace), json!({ "name": name, "permissions": permissions }))
    }

    /// Creates a custom role, and returns its key.
    pub async fn define_role(&self, name: &str, permissions: &[&str]) -> String {
        text(&self.create_role(name, permissions).expect(201).await["key"]).to_owned()
    }

    /// Admits someone whose role is made for them, and has their name in lower case for its key.
    pub async fn admit_holding(&self, name: &str, permissions: &[&str]) -> Self {
        self.admit(name, &self.define_role(name, permissions).await).await
    }

    pub fn edit_role(&self, key: &str, permissions: &[&str]) -> Request {
        self.patch(&format!("{}/roles/{key}", self.workspace), json!({ "permissions": permissions }))
    }

    pub fn replace_role(&self, key: &str, replacement: &str) -> Request {
        self.delete(&format!("{}/roles/{key}?replacement={replacement}", self.workspace))
    }
}
