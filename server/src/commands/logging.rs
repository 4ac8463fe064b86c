//! The log, on standard error.

use std::io::IsTerminal;

use clap::Args;
use tracing_subscriber::EnvFilter;

const USUAL_FILTER: &str = "warn,muster=info";
/// At more verbose levels these libraries log whole requests, mails and statements, which hold secrets.
const CHATTY_LIBRARIES: &str =
    "rmcp=error,lettre=warn,tungstenite=warn,tokio_tungstenite=warn,reqwest=warn,hyper=warn,leptos=warn,axum=warn";

#[derive(Args)]
pub(super) struct Logging {
    /// What to log, such as warn, or warn,muster=debug for every request [default: warn,muster=info]
    #[arg(long, global = true, env = "MUSTER_LOG", value_name = "FILTER", value_parser = filter, help_heading = "Logging")]
    log: Option<String>,

    /// One line for each entry, as text or json
    #[arg(
        long,
        global = true,
        env = "MUSTER_LOG_FORMAT",
        value_name = "FORMAT",
        default_value = "text",
        value_parser = format_named,
        help_heading = "Logging"
    )]
    log_format: Format,
}

#[derive(Clone, Copy)]
enum Format {
    Text,
    Json,
}

impl Logging {
    pub fn start(self) {
        let chosen = self.log.or_else(|| std::env::var("RUST_LOG").ok()).unwrap_or_else(|| USUAL_FILTER.to_owned());
        let log = tracing_subscriber::fmt()
            .with_env_filter(EnvFilter::new(format!("{chosen},{CHATTY_LIBRARIES}")))
            .with_writer(std::io::stderr);
        // A log on a full disk must not take requests down with it.
        let log = log.log_internal_errors(false);
        match self.log_format {
            Format::Text => log.with_ansi(std::io::stderr().is_terminal()).init(),
            Format::Json => log.json().flatten_event(true).with_span_list(false).init(),
        }
    }
}

fn format_named(text: &str) -> Result<Format, &'static str> {
    match text {
        "text" => Ok(Format::Text),
        "json" => Ok(Format::Json),
        _ => Err("MUSTER_LOG_FORMAT takes text or json"),
    }
}

fn filter(text: &str) -> Result<String, String> {
    EnvFilter::try_new(text)
        .map(|_| text.to_owned())
        .map_err(|error| format!("MUSTER_LOG takes a filter such as warn,muster=debug: {error}"))
}
