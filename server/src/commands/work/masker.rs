//! Hides Muster's secrets in text that comes in pieces. The server sees one step at a time, and would miss a secret
//! that is cut in two.

/// Of a token and of a trigger's secret.
const PREFIXES: [[char; 4]; 2] = [['m', 's', 't', '_'], ['w', 'h', 's', '_']];
/// Of a secret that signs webhooks. Its Base64 has two more signs.
const SIGNING_PREFIX: [char; 6] = ['w', 'h', 's', 'e', 'c', '_'];
/// The shortest secret has so many characters after its prefix.
const SHORTEST: usize = 43;
/// When the text breaks off after a prefix, this much is taken for a part of a secret.
const LONGEST_HARMLESS: usize = 16;

#[derive(Default)]
pub(super) struct Masker {
    /// The last characters outside a secret, so inside one they end with its prefix.
    recent: [char; 6],
    state: State,
}

#[derive(Default)]
enum State {
    #[default]
    Outside,
    /// What has followed a prefix. It is held back until it is known whether it is a secret.
    Holding(String),
    InsideASecret,
}

impl Masker {
    pub fn whole(text: &str) -> String {
        let mut masker = Self::default();
        masker.push(text) + &masker.finish()
    }

    /// Returns as much as can be shown by now.
    pub fn push(&mut self, piece: &str) -> String {
        let mut shown = String::with_capacity(piece.len());
        for character in piece.chars() {
            let fits_a_secret = character.is_ascii_alphanumeric()
                || matches!(character, '-' | '_')
                || (self.recent == SIGNING_PREFIX && matches!(character, '+' | '/'));
            match &mut self.state {
                State::Holding(held) if fits_a_secret && held.len() + 1 < SHORTEST => held.push(character),
                State::Holding(_) if fits_a_secret => {
                    shown.push_str(&"*".repeat(SHORTEST));
                    self.state = State::InsideASecret;
                }
                State::InsideASecret if fits_a_secret => shown.push('*'),
                state => {
                    if let State::Holding(held) = state {
                        shown.push_str(held);
                    }
                    shown.push(character);
                    self.recent.rotate_left(1);
                    self.recent[5] = character;
                    let ends_a_prefix =
                        self.recent == SIGNING_PREFIX || PREFIXES.iter().any(|prefix| self.recent.ends_with(prefix));
                    *state = if ends_a_prefix { State::Holding(String::new()) } else { State::Outside };
                }
            }
        }
        shown
    }

    /// Returns what was still held back.
    pub fn finish(&mut self) -> String {
        match std::mem::take(self).state {
            State::Holding(held) if held.len() > LONGEST_HARMLESS => "*".repeat(held.len()),
            State::Holding(held) => held,
            _ => String::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_is_masked_wherever_it_was_cut_and_other_text_is_kept() {
        let (secret, stars) = ("a-1_".repeat(11), "*".repeat(44));
        for (text, masked) in [
            (format!("a mst_{secret}, b"), format!("a mst_{stars}, b")),
            (format!("mst_run_{secret}\nwhs_{secret}"), format!("mst_****{stars}\nwhs_{stars}")),
            (format!("whsec_{}.", "a+1/".repeat(11)), format!("whsec_{stars}.")),
            (format!("whs_{secret}/path"), format!("whs_{stars}/path")),
            (format!("mst_{}", &secret[..30]), format!("mst_{}", &stars[..30])),
            ("mst_name is mst_other".to_owned(), "mst_name is mst_other".to_owned()),
        ] {
            for cut in 0..text.len() {
                let mut masker = Masker::default();
                assert_eq!([masker.push(&text[..cut]), masker.push(&text[cut..]), masker.finish()].concat(), masked);
            }
        }
        assert_eq!(Masker::default().push("Nothing is held back from them"), "Nothing is held back from them");
    }
}
