//! Which addresses a request may go to when someone other than the host chose its URL.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::str::FromStr;

use ipnet::IpNet;
use url::{Host, Url};

/// The IPv4 ranges that are not the public internet, each as its first address and the length of its prefix.
const NOT_PUBLIC: [([u8; 4], u32); 16] = [
    ([0, 0, 0, 0], 8),        // unspecified, which reaches this machine
    ([10, 0, 0, 0], 8),       // private
    ([100, 64, 0, 0], 10),    // carrier-grade NAT
    ([127, 0, 0, 0], 8),      // loopback
    ([168, 63, 129, 16], 32), // Azure's platform, which looks public and answers only from inside
    ([169, 254, 0, 0], 16),   // link-local
    ([172, 16, 0, 0], 12),    // private
    ([192, 0, 0, 0], 24),     // protocol assignments
    ([192, 0, 2, 0], 24),     // documentation
    ([192, 88, 99, 0], 24),   // relays of 6to4
    ([192, 168, 0, 0], 16),   // private
    ([198, 18, 0, 0], 15),    // benchmarks
    ([198, 51, 100, 0], 24),  // documentation
    ([203, 0, 113, 0], 24),   // documentation
    ([224, 0, 0, 0], 4),      // multicast
    ([240, 0, 0, 0], 4),      // reserved, and broadcast
];

/// The addresses and ranges outside the public internet that the host lets guarded requests reach.
#[derive(Clone, Debug, Default)]
pub struct OutboundAllow(Vec<IpNet>);

impl FromStr for OutboundAllow {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let parse = |item: &str| {
            let range = item.parse::<IpNet>().or_else(|_| item.parse::<IpAddr>().map(|one| one.to_canonical().into()));
            range.map_err(|_| format!("“{item}” is neither an address nor a range such as 10.0.0.0/8"))
        };
        list.split([',', ' ']).filter(|item| !item.is_empty()).map(parse).collect::<Result<_, _>>().map(Self)
    }
}

impl OutboundAllow {
    pub(super) fn lets_through(&self, address: IpAddr) -> bool {
        let address = address.to_canonical();
        is_public(address) || self.0.iter().any(|range| range.contains(&address))
    }
}

/// The address that a URL spells out, if it names no host. Parsing has already read forms such as `0x7f.1`.
pub(super) fn literal(url: &Url) -> Option<IpAddr> {
    match url.host()? {
        Host::Ipv4(address) => Some(address.into()),
        Host::Ipv6(address) => Some(address.into()),
        Host::Domain(_) => None,
    }
}

fn is_public(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => is_public_v4(address),
        IpAddr::V6(address) => is_public_v6(address),
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    let holds =
        |&(first, prefix): &([u8; 4], u32)| (address.to_bits() ^ u32::from_be_bytes(first)) >> (32 - prefix) == 0;
    !NOT_PUBLIC.iter().any(holds)
}

fn is_public_v6(address: Ipv6Addr) -> bool {
    match address.segments() {
        // NAT64 and 6to4 lead to the IPv4 address that they carry.
        [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
            is_public_v4(Ipv4Addr::from_bits((u32::from(high) << 16) | u32::from(low)))
        }
        // Protocol assignments, with Teredo among them, and documentation.
        [0x2001, 0..=0x1ff | 0xdb8, ..] | [0x3fff, 0..=0xfff, ..] => false,
        // Only 2000::/3 is given out for the internet, so whatever lies outside it needs no list.
        [first, ..] => (0x2000..=0x3fff).contains(&first),
    }
}

/// These only compute. Nothing is sent to any of the addresses.
#[cfg(test)]
mod tests {
    use super::*;

    fn passes(allowed: &str, host: &str) -> bool {
        let address = literal(&format!("http://{host}/").parse().unwrap());
        allowed.parse::<OutboundAllow>().unwrap().lets_through(address.unwrap_or_else(|| panic!("{host} is a name")))
    }

    #[test]
    fn only_public_addresses_pass_however_they_are_spelled() {
        let inside = "0.0.0.0 0.1.2.3 10.0.0.1 10.255.255.255 100.64.0.0 100.127.255.255 127.0.0.1 127.255.0.9
            168.63.129.16 169.254.0.1 169.254.255.255 172.16.0.0 172.31.255.255 192.0.0.8 192.0.2.1 192.88.99.1
            192.168.1.1 198.18.0.0 198.19.255.255 198.51.100.1 203.0.113.1 224.0.0.1 239.1.1.1 240.0.0.1 255.255.255.255
            0 2130706433 0x7f000001 0x7f.1 0177.0.0.1 127.1 127.0.0.1. %31%32%37.0.0.1 １２７。０。０。１
            [::] [::1] [fe80::1] [fec0::1] [fc00::1] [fd12::1] [ff02::1] [100::1] [2001::1] [2001:db8::1] [3fff::1]
            [::ffff:127.0.0.1] [::ffff:a00:1] [::127.0.0.1] [::ffff:0:10.0.0.1] [64:ff9b::10.0.0.1] [64:ff9b:1::1]
            [2002:7f00:1::] [2002:c0a8:101::1]";
        for host in inside.split_whitespace() {
            assert!(!passes("", host), "{host}");
        }
        let outside = "9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 128.0.0.0 168.63.129.17 172.15.255.255
            172.32.0.0 192.169.0.0 198.20.0.0 223.255.255.255 [2001:200::1] [2a00::1] [::ffff:11.0.0.1]
            [64:ff9b::11.0.0.1] [2002:b00:1::]";
        for host in outside.split_whitespace() {
            assert!(passes("", host), "{host}");
        }
    }

    #[test]
    fn the_host_s_list_opens_exactly_what_it_names() {
        let allowed = "10.1.0.0/16, 127.0.0.1,fd12::/16";
        for host in ["10.1.2.3", "127.0.0.1", "[::ffff:10.1.2.3]", "[fd12::9]"] {
            assert!(passes(allowed, host), "{host}");
        }
        for host in ["10.2.0.0", "127.0.0.2", "[::1]", "[fd13::9]", "[64:ff9b::10.1.2.3]"] {
            assert!(!passes(allowed, host), "{host}");
        }
        assert!(!passes("::/0", "[::ffff:127.0.0.1]"));
        for bad in ["intranet.example.com", "10.0.0.0/33", "10.0.0.1:80", "*"] {
            assert!(bad.parse::<OutboundAllow>().unwrap_err().contains(bad));
        }
    }
}
