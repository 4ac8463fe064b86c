//! PostgreSQL behind the real PgBouncer, which also stands in for a database that speaks TLS.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use serde_json::json;
use tempfile::TempDir;
use tokio::net::{TcpSocket, TcpStream};
use tokio::process::{Child, Command};
use url::Url;

use super::postgres;
use crate::commands::host::{finish, succeeds};
use crate::hosting::installation::Installation;
use crate::hosting::{LIVE, TASKS, eventually, reserve_port};
use crate::support::Person;

/// What PgBouncer's usual `DISCARD ALL` does, in a form after which the test's schema can be chosen again.
const RESET: &str = "CLOSE ALL; RESET ALL; DEALLOCATE ALL; UNLISTEN *; SELECT pg_advisory_unlock_all(); DISCARD TEMP";

/// In session mode. Its certificate is for 127.0.0.1, from the authority in `root.pem`.
struct Pooler {
    url: String,
    folder: TempDir,
    _process: Child,
    _reserved: TcpSocket,
}

fn authority(name: &str) -> anyhow::Result<CertifiedIssuer<'static, KeyPair>> {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, name);
    Ok(CertifiedIssuer::self_signed(authority, KeyPair::generate()?)?)
}

impl Pooler {
    async fn before(installation: &Installation) -> anyhow::Result<Self> {
        let (direct, folder, (reserved, port)) =
            (Url::parse(&installation.database().url)?, TempDir::new()?, reserve_port());
        let schema = &installation.database().run("SELECT current_schema()::text").await[0];
        let (at, user, password) = (folder.path().display(), direct.username(), direct.password().unwrap_or_default());
        let (host, its_port) = (direct.host_str().unwrap_or_default(), direct.port().unwrap_or(5432));
        let settings = format!(
            "[databases]
muster = host={host} port={its_port} dbname={} connect_query='SET search_path = {schema}'
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
pool_mode = session
server_reset_query = {RESET}; SET search_path = {schema}
auth_type = trust
auth_file = {at}/users
client_tls_sslmode = allow
client_tls_cert_file = {at}/certificate.pem
client_tls_key_file = {at}/key.pem
",
            direct.path().trim_start_matches('/')
        );
        let (root, key) = (authority("Example authority")?, KeyPair::generate()?);
        let certificate = CertificateParams::new(["127.0.0.1".to_owned()])?.signed_by(&key, &root)?;
        for (name, content) in [
            ("pgbouncer.ini", settings),
            ("users", format!("\"{user}\" \"{password}\"\n")),
            ("root.pem", root.pem()),
            ("other.pem", authority("Another authority")?.pem()),
            ("certificate.pem", certificate.pem()),
            ("key.pem", key.serialize_pem()),
        ] {
            fs::write(folder.path().join(name), content)?;
        }
        let mut pooler = Command::new(std::env::var_os("MUSTER_TEST_PGBOUNCER").unwrap_or("pgbouncer".into()));
        // It refuses to run as root.
        if rustix::process::getuid().is_root() {
            fs::set_permissions(folder.path(), Permissions::from_mode(0o755))?;
            pooler.args(["--user", "nobody"]);
        }
        let process = pooler
            .args(["--quiet", &format!("{at}/pgbouncer.ini")])
            .stdout(Stdio::null())
            .kill_on_drop(true)
            .spawn()?;
        eventually("PgBouncer listens", async || TcpStream::connect(("127.0.0.1", port)).await.is_ok()).await;
        Ok(Self {
            url: format!("postgres://{user}@127.0.0.1:{port}/muster"),
            folder,
            _process: process,
            _reserved: reserved,
        })
    }
}

async fn acme_behind_a_pooler() -> (Installation, Person, Pooler) {
    let installation = Installation::with_key(postgres().await.into(), &"k".repeat(32));
    let ada = installation.found_acme().await;
    let pooler = Pooler::before(&installation).await.expect("PgBouncer runs; bin/test provides it");
    (installation, ada, pooler)
}

#[tokio::test]
async fn behind_pgbouncer_two_servers_write_hear_each_other_and_are_backed_up() {
    let (installation, ada, pooler) = acme_behind_a_pooler().await;
    let pooled = [("MUSTER_DATABASE_URL", pooler.url.as_str())];
    let (one, other) = (installation.serve_with(&pooled).await, installation.serve_with(&pooled).await);
    let mut socket = ada.try_listen_over(&other.wire, LIVE).await.expect("the socket opens");
    one.carry(&ada).post(TASKS, json!({ "title": "Paint" })).expect(201).await;
    assert_eq!(socket.frame().await["type"], "task.created");
    assert_eq!(other.carry(&ada).listed(TASKS, "title").await, ["Paint"]);

    succeeds(installation.muster("backup").arg(installation.host.file("backup.gz")).envs(pooled)).await;
    assert!(succeeds(installation.muster("audit verify").envs(pooled)).await.starts_with("acme: ok"));
}

#[tokio::test]
async fn the_databases_certificate_is_checked_against_the_given_root_or_the_systems() {
    let (installation, _, pooler) = acme_behind_a_pooler().await;
    let at = pooler.folder.path().display();
    for (query, system_root, is_trusted) in [
        ("sslmode=require".to_owned(), "other", true),
        (format!("sslmode=require&sslrootcert={at}/root.pem"), "other", true),
        (format!("sslmode=require&sslrootcert={at}/other.pem"), "other", false),
        (format!("sslmode=verify-full&sslrootcert={at}/root.pem"), "other", true),
        ("sslmode=verify-full".to_owned(), "root", true),
        ("sslmode=verify-full".to_owned(), "other", false),
        ("sslrootcert=system".to_owned(), "root", true),
        ("sslrootcert=system".to_owned(), "other", false),
    ] {
        let mut verify = installation.muster("audit verify");
        verify.env("MUSTER_DATABASE_URL", format!("{}?{query}", pooler.url));
        let (_, log) = finish(verify.env("SSL_CERT_FILE", format!("{at}/{system_root}.pem")), is_trusted).await;
        assert!(is_trusted || log.contains("invalid peer certificate"), "{query}: {log}");
    }
}

#[tokio::test]
async fn an_unknown_parameter_is_logged_without_its_value() {
    let (installation, _, pooler) = acme_behind_a_pooler().await;
    let url = format!("{}?sslpassword=hush", pooler.url);
    let (_, log) = finish(installation.muster("audit verify").env("MUSTER_DATABASE_URL", url), true).await;
    assert!(log.contains("sslpassword") && !log.contains("hush"), "{log}");
}
