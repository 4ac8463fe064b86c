//! Looking up names for guarded requests. The client connects only to the addresses that this gives it, so a name
//! cannot answer one thing to a check and another to the connection.

use std::error::Error;
use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use tokio::sync::Semaphore;

use super::{OutboundAllow, OutboundError};

/// A look-up holds a thread and cannot be cancelled, so names that answer slowly must not take them all.
const LOOKUPS_AT_ONCE: usize = 16;
/// How long someone who gives an address waits to hear whether it will do.
const PATIENCE_OF_A_CHECK: Duration = Duration::from_secs(3);

#[derive(Clone)]
pub(super) struct GuardedResolver {
    pub allowed: OutboundAllow,
    lookups: Arc<Semaphore>,
}

impl GuardedResolver {
    pub fn new(allowed: OutboundAllow) -> Self {
        Self { allowed, lookups: Arc::new(Semaphore::new(LOOKUPS_AT_ONCE)) }
    }

    /// Whether the name is known to lead only to addresses that are closed.
    pub async fn refuses(&self, name: &str) -> bool {
        let found = tokio::time::timeout(PATIENCE_OF_A_CHECK, self.clone().look_up(name.to_owned())).await;
        matches!(found, Ok(Err(error)) if error.downcast_ref::<OutboundError>() == Some(&OutboundError::Forbidden))
    }

    async fn look_up(self, name: String) -> Result<Addrs, Box<dyn Error + Send + Sync>> {
        // RFC 6761 keeps these names from ever existing, so no name server is asked.
        if name.ends_with(".invalid") {
            return Err("there is no such name".into());
        }
        let turn = self.lookups.clone().acquire_owned().await?;
        let found = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            (name.as_str(), 0).to_socket_addrs()
        });
        let open: Vec<SocketAddr> = found.await??.filter(|found| self.allowed.lets_through(found.ip())).collect();
        if open.is_empty() {
            return Err(OutboundError::Forbidden.into());
        }
        Ok(Box::new(open.into_iter()))
    }
}

impl Resolve for GuardedResolver {
    fn resolve(&self, name: Name) -> Resolving {
        Box::pin(self.clone().look_up(name.as_str().to_owned()))
    }
}
