//! A machine with nothing on it but a data folder and a database.

use std::path::PathBuf;
use std::process::Stdio;
use std::sync::Arc;

use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, Lines};
use tokio::net::TcpStream;
use tokio::process::{Child, ChildStdout, Command};
use tokio::time::timeout;

use crate::support::{Database, PATIENCE, newcomer, token_in};

pub struct Host {
    pub database: Arc<Database>,
    home: TempDir,
}

/// A server, which is killed when this is dropped.
pub struct Running {
    /// `http://127.0.0.1:<port>`
    pub url: String,
    process: Child,
    output: Lines<BufReader<ChildStdout>>,
}

impl Host {
    pub async fn new() -> Self {
        Self::on(Arc::new(Database::create().await))
    }

    pub fn on(database: Arc<Database>) -> Self {
        Self { database, home: TempDir::new().expect("a temporary folder") }
    }

    pub fn data_dir(&self) -> PathBuf {
        self.file("data")
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn muster(&self, arguments: &str) -> Command {
        self.equip(Command::new(env!("CARGO_BIN_EXE_muster")), arguments)
    }

    /// A shell runs `prelude`, and then becomes the command.
    pub fn muster_after(&self, prelude: &str, arguments: &str) -> Command {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-ec", &format!("{prelude}; exec \"$0\" \"$@\""), env!("CARGO_BIN_EXE_muster")]);
        self.equip(shell, arguments)
    }

    fn equip(&self, mut command: Command, arguments: &str) -> Command {
        command.args(arguments.split(' ')).env_clear().kill_on_drop(true);
        command.env("TMPDIR", self.home.path()).env("MUSTER_LISTEN", "127.0.0.1:0");
        command.env("MUSTER_DATA_DIR", self.data_dir()).env("MUSTER_DATABASE_URL", &self.database.url);
        command
    }

    /// Serves, with the workspace `acme` and its owner Ada, made by the link that the first start prints.
    pub async fn serve_acme(&self) -> Running {
        let mut server = start(&mut self.muster("serve")).await;
        let link = server.line_with("/setup/").await;
        assert!(link.starts_with(&format!("{}/setup/", server.url)), "{link}");
        assert_eq!(server.set_up(&link, "Acme", "Ada").await, 201);
        server
    }
}

/// Expects the command to succeed, and returns what it printed.
pub async fn succeeds(command: &mut Command) -> String {
    finish(command, true).await.0
}

/// Expects the command to fail, and returns its error message.
pub async fn fails(command: &mut Command) -> String {
    finish(command, false).await.1
}

/// Runs the command to its end, and returns its standard output and its standard error.
pub async fn finish(command: &mut Command, should_succeed: bool) -> (String, String) {
    let output = timeout(PATIENCE, command.output()).await.expect("the command ends").expect("the command runs");
    let [printed, complaint] =
        [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).trim().to_owned());
    assert!(output.status.success() == should_succeed && !complaint.contains("panicked"), "{command:?}: {complaint}");
    (printed, complaint)
}

pub async fn start(command: &mut Command) -> Running {
    let mut process = command.stdout(Stdio::piped()).spawn().expect("the command runs");
    let output = BufReader::new(process.stdout.take().expect("its output")).lines();
    let mut server = Running { url: String::new(), process, output };
    server.url = server.next_url().await;
    server
}

pub async fn line_with(output: &mut Lines<impl AsyncBufRead + Unpin>, part: &str) -> String {
    let mut passed = Vec::new();
    // The demo fills its workspace before it prints anything, which takes a debug build long on a busy machine.
    while let Ok(Ok(Some(line))) = timeout(4 * PATIENCE, output.next_line()).await {
        if line.contains(part) {
            return line.trim().to_owned();
        }
        passed.push(line);
    }
    panic!("the command did not print {part}, but {passed:#?}");
}

pub async fn signal(process: &Child, name: &str) {
    let id = process.id().expect("the process runs");
    succeeds(Command::new("sh").args(["-c", &format!("kill -{name} {id}")])).await;
}

impl Running {
    pub async fn line_with(&mut self, part: &str) -> String {
        line_with(&mut self.output, part).await
    }

    /// The next address on loopback that it prints.
    pub async fn next_url(&mut self) -> String {
        let line = self.line_with("127.0.0.1:").await;
        let (_, rest) = line.split_once("127.0.0.1:").expect("an address");
        format!("http://127.0.0.1:{}", rest.chars().take_while(char::is_ascii_digit).collect::<String>())
    }

    pub fn id(&self) -> u32 {
        self.process.id().expect("the process runs")
    }

    /// Ends the server with SIGKILL.
    pub async fn kill(mut self) {
        self.process.kill().await.expect("the process ends");
    }

    /// Returns the answer's status.
    pub async fn post(&self, path: &str, body: Value) -> u16 {
        let (address, body) = (self.url.trim_start_matches("http://"), body.to_string());
        let request = format!("POST /api/v1/{path} HTTP/1.0\r\nContent-Length: {}\r\n\r\n{body}", body.len());
        let (mut stream, mut answer) = (TcpStream::connect(address).await.expect("a connection"), String::new());
        stream.write_all(request.as_bytes()).await.expect("the request is sent");
        timeout(PATIENCE, stream.read_to_string(&mut answer)).await.expect("an answer in time").expect("an answer");
        answer.split(' ').nth(1).and_then(|status| status.parse().ok()).expect("a status")
    }

    pub async fn set_up(&self, link: &str, workspace: &str, owner: &str) -> u16 {
        let mut setup = newcomer(owner, &json!(token_in(link)));
        setup["workspace_name"] = json!(workspace);
        self.post("auth/setup", setup).await
    }

    pub async fn sign_in(&self, email: &str, password: &str) -> u16 {
        self.post("auth/login", json!({ "email": email, "password": password })).await
    }

    /// Asks the server to stop, as a service manager does. Returns what it printed that was not read yet.
    pub async fn stop(mut self) -> String {
        signal(&self.process, "TERM").await;
        let status = timeout(PATIENCE, self.process.wait()).await.expect("the server stops").expect("its status");
        assert!(status.success(), "{status}");
        let mut rest = String::new();
        self.output.into_inner().read_to_string(&mut rest).await.expect("text");
        rest
    }
}
