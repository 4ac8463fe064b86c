//! The client's address, for limits and the audit log.

use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;
use std::sync::Once;

use axum::http::HeaderMap;
use ipnet::IpNet;

/// The addresses and ranges whose `X-Forwarded-For` is believed.
#[derive(Clone, Debug, Default)]
pub struct TrustedProxies(Vec<IpNet>);

impl FromStr for TrustedProxies {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let parse = |item: &str| {
            let range = item.parse().or_else(|_| item.parse::<IpAddr>().map(IpNet::from));
            range.map_err(|_| format!("“{item}” is neither an address nor a range such as 10.0.0.0/8"))
        };
        list.split([',', ' ']).filter(|item| !item.is_empty()).map(parse).collect::<Result<_, _>>().map(Self)
    }
}

impl TrustedProxies {
    /// Walks the forwarded addresses from the nearest, and stops at the first that is not a trusted proxy. Anything
    /// to the left of that one was written by the client.
    pub(super) fn client_address(&self, peer: IpAddr, headers: &HeaderMap) -> IpAddr {
        let lines = headers.get_all("x-forwarded-for");
        let hops = lines.iter().rev().flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b','));
        let mut client = peer.to_canonical();
        for hop in hops {
            if !self.0.iter().any(|range| range.contains(&client)) {
                self.warn_if_unset();
                break;
            }
            let Some(address) = parse_hop(hop) else { break };
            client = address.to_canonical();
        }
        client
    }

    fn warn_if_unset(&self) {
        static WARNING: Once = Once::new();
        if self.0.is_empty() {
            WARNING.call_once(|| {
                tracing::warn!(
                    "a request came with X-Forwarded-For, but MUSTER_TRUSTED_PROXIES is not set; \
                     behind a proxy, all clients then share one address and its limits"
                );
            });
        }
    }
}

/// Some proxies add the client's port, and some put an IPv6 address in brackets even without one.
fn parse_hop(hop: &[u8]) -> Option<IpAddr> {
    let hop = str::from_utf8(hop).ok()?.trim();
    hop.trim_matches(['[', ']']).parse().ok().or_else(|| hop.parse::<SocketAddr>().ok().map(|address| address.ip()))
}
