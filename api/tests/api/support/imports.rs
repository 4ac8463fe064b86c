//! Importing files into the project `site`.

use serde_json::Value;

use super::{Client, Request, text};

pub fn import_path(import: &Value) -> String {
    format!("imports/{}", text(&import["id"]))
}

impl Client {
    /// The type is the one that curl sends unless it is told another.
    pub fn send_import(&self, query: &str, file: &str) -> Request {
        self.request("POST", &format!("projects/site/imports?{query}"))
            .body("application/x-www-form-urlencoded", file.to_owned())
    }

    /// Runs the job to its end, and returns the import as it is then.
    pub async fn finish_import(&self, import: &Value) -> Value {
        self.app.muster.run_imports().await.expect("the imports run");
        self.get(&import_path(import)).expect(200).await
    }

    pub async fn import_whole(&self, query: &str, file: &str) -> Value {
        let import = self.finish_import(&self.send_import(query, file).expect(202).await).await;
        assert_eq!(import["status"], "done", "{import}");
        import
    }
}
