//! Under a host name: behind nginx with TLS, and over plain HTTP.

use std::fs;

use serde_json::json;
use tempfile::TempDir;
use tokio::net::TcpStream;
use tokio::process::{Child, Command};

use super::installation::Installation;
use super::{LIVE, TASKS, eventually, reserve_port};
use crate::support::{PASSWORD, Person, TestApp, Wire, text};

const NAME: &str = "muster.example.com";
/// The visitor's address differs from the one that nginx connects from, so the two can be told apart.
const VISITOR: &str = "127.0.0.2";

/// Runs the packaged configuration with other ports and paths, as one process that ends with the test.
async fn start_nginx(folder: &TempDir, url: &str, upstream: &Wire) -> (Child, Wire) {
    let (at, certified) = (folder.path().display(), rcgen::generate_simple_self_signed([NAME.to_owned()]));
    let certified = certified.expect("a certificate");
    let wire = Wire::trusting(url, Some(certified.cert.der().clone()));
    let mut site = include_str!("../../../../packaging/nginx.conf").to_owned();
    for (packaged, here) in [
        ("listen 443", format!("listen {}", wire.address())),
        ("127.0.0.1:3000", upstream.address().to_string()),
        ("/etc/ssl/muster", at.to_string()),
        ("/var/log/nginx", at.to_string()),
    ] {
        assert!(site.contains(packaged), "{packaged}");
        site = site.replace(packaged, &here);
    }
    assert_eq!(site.matches("listen ").count(), 1, "it must listen on loopback only");
    let scratch =
        ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|kind| format!("{kind}_temp_path {at}/{kind};"));
    let whole = format!(
        "daemon off; master_process off; pid {at}/pid; error_log {at}/error.log; events {{}} http {{ access_log off; {}\n{site} }}",
        scratch.concat()
    );
    let key = certified.signing_key.serialize_pem();
    for (name, content) in [("nginx.conf", whole), ("certificate.pem", certified.cert.pem()), ("key.pem", key)] {
        fs::write(folder.path().join(name), content).expect("the file is written");
    }
    let mut nginx = Command::new(std::env::var_os("MUSTER_TEST_NGINX").unwrap_or("nginx".into()));
    nginx.args(["-e", &format!("{at}/error.log"), "-c", &format!("{at}/nginx.conf")]).kill_on_drop(true);
    let nginx = nginx.spawn().expect("nginx runs; bin/test provides it");
    eventually("nginx listens", async || TcpStream::connect(wire.address()).await.is_ok()).await;
    (nginx, wire)
}

/// Goes through what a name, a scheme or a proxy could break, and returns the cookie's flags.
async fn visit(wire: Wire, ada: &Person) -> Vec<String> {
    let (wire, agent) = (wire.leaving_from(VISITOR), ada.sponsor("member").await);
    let browser = wire.carry(&ada.app.anonymous()).with_header("origin", &wire.url);
    let signed_in = browser.sign_in("Ada", PASSWORD).send().await.expect(200);
    let ada = browser.with_header("cookie", &format!("muster_session={}", signed_in.cookie().expect("a cookie")));
    let mut socket = ada.try_listen_over(&wire, LIVE).await.expect("the socket opens");

    let lying = ada.with_header("x-forwarded-for", "192.0.2.66");
    let invitation = lying.post("workspaces/acme/invitations", json!({ "role": "member" })).expect(201).await;
    assert_eq!(socket.frame().await["type"], "membership.invited");
    assert_eq!(ada.listed("workspaces/acme/audit?action=membership.invited", "address").await, [VISITOR]);
    let page = text(&invitation["invite_url"]).strip_prefix(&wire.url).expect("a link under the public address");
    assert!(browser.get(page).send().await.expect(200).markup().contains("Acme"));
    browser.accept_as("Bo", &invitation).expect(201).await;

    let elsewhere = ada.with_header("origin", "https://elsewhere.example.com");
    elsewhere.post(TASKS, json!({ "title": "Forged" })).expect_error(403, "cross_origin").await;
    assert_eq!(elsewhere.try_listen_over(&wire, LIVE).await.err(), Some(403));

    let agent = wire.carry(&agent).with_header("host", &format!("{NAME}:{}", wire.address().port()));
    let task = agent.tool("tasks_create", json!({ "project": "site", "title": "By MCP" })).expect(200).await;
    let file = ada.attach(&task, "large.txt", vec![b'x'; 4_000_000]).expect(201).await;
    assert_eq!(ada.get(text(&file["url"])).send().await.expect(200).body.len(), 4_000_000);
    assert_eq!(ada.listed(TASKS, "title").await, ["By MCP"]);

    assert_eq!(signed_in.header("strict-transport-security").is_some(), wire.url.starts_with("https:"));
    let flags = signed_in.header("set-cookie").expect("a cookie").split("; ").skip(1);
    flags.filter(|flag| !flag.starts_with("Max-Age")).map(str::to_owned).collect()
}

#[tokio::test]
async fn behind_nginx_with_tls_the_cookie_is_secure_and_addresses_sockets_links_and_mcp_work() {
    let ((installation, ada), (_reserved, port)) = (Installation::acme().await, reserve_port());
    let (url, folder) = (format!("https://{NAME}:{port}"), TempDir::new().unwrap());
    let server = installation.serve_with(&[("MUSTER_PUBLIC_URL", &url), ("MUSTER_TRUSTED_PROXIES", "127.0.0.1")]).await;
    let (_nginx, wire) = start_nginx(&folder, &url, &server.wire).await;
    assert_eq!(visit(wire, &ada).await, ["HttpOnly", "SameSite=Lax", "Secure", "Path=/"]);
}

#[tokio::test]
async fn over_plain_http_under_a_host_name_all_of_that_works_with_a_cookie_that_is_not_secure() {
    let ((installation, ada), (_reserved, port)) = (Installation::acme().await, reserve_port());
    let (url, listen) = (format!("http://{NAME}:{port}"), format!("127.0.0.1:{port}"));
    let _server = installation.serve_with(&[("MUSTER_PUBLIC_URL", &url), ("MUSTER_LISTEN", &listen)]).await;
    assert_eq!(visit(Wire::to(&url), &ada).await, ["HttpOnly", "SameSite=Lax", "Path=/"]);
}

#[tokio::test]
async fn while_muster_is_down_nginx_logs_the_failure_and_no_links_secret() {
    let ((_reserved, port), (_down, upstream)) = (reserve_port(), reserve_port());
    let (url, folder) = (format!("https://{NAME}:{port}"), TempDir::new().unwrap());
    let (_nginx, wire) = start_nginx(&folder, &url, &Wire::to(&format!("http://127.0.0.1:{upstream}"))).await;
    let visitor = wire.carry(&TestApp::new().await.anonymous()).with_header("referer", &format!("{url}/invite/hush"));
    for path in ["/invite/hush", "/favicon.svg"] {
        visitor.get(path).expect(502).await;
    }
    let log = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    eventually("both are logged", async || log("muster.log").matches("GET 502").count() == 2).await;
    let logs = log("muster.log") + &log("error.log");
    assert!(!logs.contains("hush"), "{logs}");
}
