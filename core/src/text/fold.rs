//! The forms in which text is compared. They are made here, because the two databases fold case differently. Both are
//! stored, so a change to either needs a migration.

use unicode_normalization::UnicodeNormalization;

/// The form in which text is sorted and searched: lower case, and without the marks that people leave out when they type.
pub(crate) fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(text.len());
    for character in caseless(text) {
        match character {
            '\u{c0}'..='\u{24f}' | '\u{300}'..='\u{36f}' | '\u{1e00}'..='\u{1eff}' => {
                folded.push_str(deunicode::deunicode_char(character).unwrap_or_default());
            }
            // A Greek letter comes first in its decomposition, before its accents.
            '\u{370}'..='\u{3ff}' | '\u{1f00}'..='\u{1fff}' => folded.extend(character.nfd().next()),
            // Phones type a curly apostrophe.
            '’' | 'ʼ' => folded.push('\''),
            'ё' => folded.push('е'),
            // The vowel marks of Hebrew and Arabic, and Arabic's stretching.
            '\u{591}'..='\u{5bd}' | '\u{5c1}' | '\u{5c2}' | '\u{640}' | '\u{64b}'..='\u{652}' => {}
            other => folded.push(other),
        }
    }
    folded
}

/// Equal for two names that differ only in case. It sorts like [`fold`], but keeps `bàn` and `bán` apart.
pub(crate) fn name_key(name: &str) -> String {
    let (folded, exact) = (fold(name), caseless(name).collect::<String>());
    if folded == exact { folded } else { format!("{folded}\u{1}{exact}") }
}

/// One spelling for what looks the same: composed letters, and the usual width for those of East Asian keyboards.
pub(crate) fn composed(text: &str) -> impl Iterator<Item = char> {
    let usual_width = |character: char| match character {
        '\u{3000}' | '\u{ff00}'..='\u{ffef}' => character.nfkd().next().unwrap_or(character),
        other => other,
    };
    text.chars().map(usual_width).nfc()
}

fn caseless(text: &str) -> impl Iterator<Item = char> {
    composed(text).flat_map(char::to_lowercase).map(|character| if character == 'ς' { 'σ' } else { character })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_people_type_finds_what_was_written_in_any_script() {
        let alike = [
            ("ΟΔΟΣ", "οδός"),
            ("ёлка", "ЕЛКА"),
            ("Ｗｅｂ", "web"),
            ("D'Arcy", "d’arcy"),
            ("ｶﾞｲﾄﾞ", "ガイド"),
            ("e\u{301}te\u{301}", "Été"),
            ("كَتَبَ", "كتب"),
        ];
        for (written, typed) in alike {
            assert_eq!(fold(written), fold(typed));
        }
        for (one, other) in [("мой", "мои"), ("か", "が"), ("कम", "काम")] {
            assert_ne!(fold(one), fold(other));
        }
    }

    #[test]
    fn names_differ_by_their_accents_but_not_by_their_case() {
        assert_ne!(name_key("bàn"), name_key("bán"));
        assert_eq!(name_key("BÀN"), name_key("ba\u{300}n"));
        assert!(name_key("ban") < name_key("bàn") && name_key("bàn") < name_key("band"));
    }
}
