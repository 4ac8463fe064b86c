//! Reading a `postgres://` address as libpq would, where the driver differs.

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

const ROOT_CERTIFICATE: [&str; 3] = ["sslrootcert", "ssl-root-cert", "ssl-ca"];
/// The other parameters that the driver knows. It would log any further one together with its value.
const KNOWN: [&str; 15] = [
    "sslmode",
    "ssl-mode",
    "sslcert",
    "ssl-cert",
    "sslkey",
    "ssl-key",
    "statement-cache-capacity",
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
];

pub(super) fn connect_options(address: &str) -> sqlx::Result<PgConnectOptions> {
    let mut url: Url = address.parse().map_err(sqlx::Error::config)?;
    let (mut has_root, mut wants_system_roots) = (std::env::var_os("PGSSLROOTCERT").is_some(), false);
    let mut kept = Vec::new();
    for (name, value) in url.query_pairs().into_owned() {
        if ROOT_CERTIFICATE.contains(&name.as_str()) && value == "system" {
            wants_system_roots = true;
        } else if ROOT_CERTIFICATE.contains(&name.as_str()) {
            has_root = true;
            kept.push((name, value));
        } else if KNOWN.contains(&name.as_str()) || name.starts_with("options[") {
            kept.push((name, value));
        } else {
            tracing::warn!(name, "the database's address has a parameter that Muster does not know, and ignores");
        }
    }
    url.query_pairs_mut().clear().extend_pairs(kept);
    // PgBouncer refuses `extra_float_digits`, and Muster stores no floating-point number.
    let options = url.as_str().parse::<PgConnectOptions>()?.extra_float_digits(None);
    let mode = match options.get_ssl_mode() {
        _ if wants_system_roots => PgSslMode::VerifyFull,
        PgSslMode::Require if has_root => PgSslMode::VerifyCa,
        mode => mode,
    };
    if matches!(mode, PgSslMode::VerifyCa) {
        tracing::warn!(
            "the database's certificate may come from any authority that this system trusts, and its name is not \
             checked; set sslmode=verify-full"
        );
    }
    Ok(options.ssl_mode(mode))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_certificate_is_used_even_where_tls_is_only_required() {
        let mode =
            |query| connect_options(&format!("postgres://db.example.com/muster?{query}")).unwrap().get_ssl_mode();
        assert!(matches!(mode("sslmode=require"), PgSslMode::Require));
        assert!(matches!(mode("sslmode=require&sslrootcert=root.pem"), PgSslMode::VerifyCa));
        assert!(matches!(mode("sslrootcert=system"), PgSslMode::VerifyFull));
    }
}
