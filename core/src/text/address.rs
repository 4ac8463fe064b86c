//! Mail addresses, which are the same however they were typed or pasted.

use unicode_normalization::UnicodeNormalization;

use super::fold::composed;
use super::input::is_invisible;

/// The form in which new addresses are stored, and all are compared. An international domain is in its own letters.
pub(crate) fn normalize(typed: &str) -> String {
    let is_stray = |character: &char| is_invisible(*character) || matches!(character, '\u{202a}'..='\u{202e}');
    let text = composed(typed).filter(|character| !is_stray(character)).collect::<String>().to_lowercase();
    let text = text.trim();
    let text = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(text);
    let text = text.strip_prefix("mailto:").unwrap_or(text).trim_end_matches(['.', ',', ';']);
    with_domain(text, |domain| match idna::domain_to_unicode(domain) {
        (readable, Ok(())) => Some(readable),
        _ => None,
    })
}

/// The forms in which the address may be stored. The first is as version 0.1.0 stored it, which was only in lower case:
/// two accounts of that time may be the same address today, and each still answers to its own spelling.
pub(crate) fn spellings(typed: &str) -> [String; 4] {
    let normal = normalize(typed);
    let in_ascii = with_domain(&normal, |domain| idna::domain_to_ascii(domain).ok());
    [typed.trim().to_lowercase(), in_ascii, normal.nfd().collect(), normal]
}

/// A whole domain name, in the form that [`normalize`] gives it. Anything else, such as a pattern or a URL, is `None`.
pub(crate) fn domain(typed: &str) -> Option<String> {
    let ascii = idna::domain_to_ascii(typed).ok().filter(|ascii| ascii.len() <= 253 && ascii.contains('.'))?;
    let is_a_label = |label: &str| {
        (1..=63).contains(&label.len()) && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    };
    ascii.split('.').all(is_a_label).then(|| idna::domain_to_unicode(&ascii).0)
}

fn with_domain(address: &str, convert: impl Fn(&str) -> Option<String>) -> String {
    let converted = address.rsplit_once('@').and_then(|(name, domain)| Some(format!("{name}@{}", convert(domain)?)));
    converted.unwrap_or_else(|| address.to_owned())
}
