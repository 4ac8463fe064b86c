//! Inviting everyone on a list.

mod exports;
mod forms;
mod outcomes;
mod random_forms;
mod refusals;

use serde_json::Value;

use crate::support::{Client, Request, cells, rows, summary, workbook};

impl Client {
    fn upload_list(&self, query: &str, file: impl AsRef<[u8]>) -> Request {
        let path = format!("workspaces/acme/invitations/bulk?{query}");
        self.request("POST", &path).body("application/octet-stream", file.as_ref().to_vec())
    }

    async fn preview_list(&self, file: impl AsRef<[u8]>) -> Value {
        self.upload_list("dry_run=true", file).expect(200).await
    }
}

fn numbered(count: usize) -> String {
    (0..count).map(|number| format!("p{number}@example.com\n")).collect()
}
