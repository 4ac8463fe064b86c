//! A real S3 server on loopback: SeaweedFS, which `bin/test` installs.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;
use tempfile::TempDir;
use tokio::net::TcpSocket;
use tokio::process::{Child, Command};
use tokio::time::{Instant, interval};

use crate::hosting::reserve_port;
use crate::support::{Client, PATIENCE, Wire};

pub const KEY_ID: &str = "hush-key-id";
pub const SECRET: &str = "hush-secret";
const SERVICES: [&str; 4] = ["master", "volume", "filer", "s3"];

/// It has the bucket `files`. Requests that are signed must be signed rightly, and the test's own are not signed.
pub struct S3 {
    url: String,
    client: Client,
    process: Child,
    /// For each service, its port for HTTP and that for gRPC.
    ports: [[(TcpSocket, u16); 2]; 4],
    folder: TempDir,
}

fn program() -> PathBuf {
    let variable = |name: &str| std::env::var_os(name).map(PathBuf::from);
    let cache = variable("XDG_CACHE_HOME").unwrap_or(variable("HOME").unwrap_or_default().join(".cache"));
    variable("MUSTER_TEST_WEED").unwrap_or(cache.join("muster/seaweedfs-4.18/bin/weed"))
}

impl S3 {
    pub async fn start(anyone: &Client) -> Self {
        let (folder, ports) = (TempDir::new().expect("a folder"), SERVICES.map(|_| [reserve_port(), reserve_port()]));
        let muster = json!({ "name": "muster", "credentials": [{ "accessKey": KEY_ID, "secretKey": SECRET }], "actions": ["Read", "Write"] });
        let identities = json!({ "identities": [muster, { "name": "anonymous", "actions": ["Admin"] }] });
        fs::write(folder.path().join("s3.json"), identities.to_string()).expect("the settings are written");
        let log = File::create(folder.path().join("log")).expect("a log");

        let mut weed = Command::new(program());
        weed.env_clear().env("HOME", folder.path()).env("TMPDIR", folder.path()).current_dir(folder.path());
        weed.args(["server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false"]);
        weed.args(["-master.peers=none", "-master.volumeSizeLimitMB=256", "-volume.max=32", "-volume.minFreeSpace=0"]);
        weed.args([
            "-s3",
            "-s3.config=s3.json",
            "-s3.port.iceberg=0",
            "-s3.localSocket=s3.sock",
            "-filer.localSocket=filer.sock",
        ]);
        for (service, [(_, http), (_, grpc)]) in SERVICES.iter().zip(&ports) {
            weed.arg(format!("-{service}.port={http}")).arg(format!("-{service}.port.grpc={grpc}"));
        }
        weed.stdout(log.try_clone().expect("the log")).stderr(log).kill_on_drop(true);
        let process = weed.spawn().expect("SeaweedFS runs; bin/test installs it, or MUSTER_TEST_WEED names its `weed`");
        let url = format!("http://127.0.0.1:{}", ports[3][0].1);
        let mut s3 = Self { client: Wire::to(&url).carry(anyone), url, process, ports, folder };
        s3.wait_until_it_stores().await;
        s3
    }

    /// It listens some time before it has room for an object.
    async fn wait_until_it_stores(&mut self) {
        let (deadline, mut looks) = (Instant::now() + PATIENCE * 6, interval(Duration::from_millis(100)));
        loop {
            self.client.request("PUT", "/files").send().await;
            if self.client.request("PUT", "/files/ready").body("text/plain", "yes").send().await.status == 200 {
                return;
            }
            let is_running = self.process.try_wait().expect("its status").is_none();
            let log = || fs::read_to_string(self.folder.path().join("log")).unwrap_or_default();
            assert!(is_running && Instant::now() < deadline, "SeaweedFS did not start:\n{}", log());
            looks.tick().await;
        }
    }

    pub fn settings(&self) -> [(&'static str, &str); 4] {
        [
            ("MUSTER_S3_BUCKET", "files/of/muster"),
            ("MUSTER_S3_ENDPOINT", &self.url),
            ("MUSTER_S3_ACCESS_KEY_ID", KEY_ID),
            ("MUSTER_S3_SECRET_ACCESS_KEY", SECRET),
        ]
    }

    /// How many of Muster's files it holds, and how many unfinished multipart uploads.
    pub async fn holds(&self) -> (usize, usize) {
        let listing = async |query: &str| self.client.get(&format!("/files?{query}")).send().await.expect(200).body;
        let objects = listing("list-type=2&prefix=of/muster/").await;
        (objects.matches("/blb_").count(), listing("uploads").await.matches("<UploadId>").count())
    }
}

impl Drop for S3 {
    /// No flag moves these sockets, which it names after its ports.
    fn drop(&mut self) {
        for (service, [_, (_, grpc)]) in SERVICES.iter().zip(&self.ports) {
            let _ = fs::remove_file(format!("/tmp/seaweedfs-{service}-grpc-{grpc}.sock"));
        }
    }
}
