//! What is known of each language that is coloured.

pub(super) struct Language {
    /// What may follow a fence, with spaces between.
    names: &'static str,
    pub line_comment: Option<&'static str>,
    pub block_comment: Option<(&'static str, &'static str)>,
    /// A longer one stands before a shorter one that it begins with.
    pub quotes: &'static [&'static str],
    keywords: &'static str,
    ignores_case: bool,
}

impl Language {
    pub fn named(name: &str) -> Option<&'static Self> {
        LANGUAGES.iter().find(|language| language.names.split(' ').any(|own| own == name))
    }

    pub fn has_keyword(&self, word: &str) -> bool {
        let is_it = |keyword: &str| keyword == word || self.ignores_case && keyword.eq_ignore_ascii_case(word);
        word.len() > 1 && self.keywords.split_ascii_whitespace().any(is_it)
    }
}

const LIKE_C: Language = Language {
    names: "",
    line_comment: Some("//"),
    block_comment: Some(("/*", "*/")),
    quotes: &["\"", "'"],
    keywords: "",
    ignores_case: false,
};
const LIKE_A_SCRIPT: Language = Language { line_comment: Some("#"), block_comment: None, ..LIKE_C };

static LANGUAGES: &[Language] = &[
    Language {
        names: "rust rs",
        // An apostrophe more often begins a lifetime than a character.
        quotes: &["\""],
        keywords:
            "as async await break const continue crate dyn else enum extern false fn for if impl in let loop match
                   mod move mut pub ref return self Self static struct super trait true type unsafe use where while",
        ..LIKE_C
    },
    Language {
        names: "javascript js jsx mjs typescript ts tsx",
        quotes: &["\"", "'", "`"],
        keywords:
            "as async await break case catch class const continue default delete do else enum export extends false
                   finally for from function if implements import in instanceof interface let new null of return static
                   super switch this throw true try type typeof undefined var void while yield",
        ..LIKE_C
    },
    Language {
        names: "go golang",
        quotes: &["\"", "'", "`"],
        keywords: "break case chan const continue default defer else fallthrough false for func go goto if import
                   interface map nil package range return select struct switch true type var",
        ..LIKE_C
    },
    Language {
        names: "c h cpp c++ cc csharp cs c# java",
        keywords: "abstract auto bool boolean break case catch char class const continue default delete do double else
                   enum extends false final finally float for if implements import int interface long namespace new null
                   nullptr override package private protected public return short sizeof static struct switch template
                   this throw throws true try typedef unsigned using var virtual void while",
        ..LIKE_C
    },
    Language {
        names: "kotlin kt swift",
        quotes: &["\"\"\"", "\""],
        keywords:
            "as async await break case catch class continue default do else enum extension false for fun func guard
                   if import in init interface is let nil null object override package private protocol public return
                   self static struct suspend switch this throw throws true try val var when while",
        ..LIKE_C
    },
    Language {
        names: "php",
        keywords: "as break case catch class const continue echo else elseif extends false fn for foreach function if
                   match namespace new null private protected public return static switch throw true try use while",
        ..LIKE_C
    },
    Language {
        names: "python py",
        quotes: &["\"\"\"", "'''", "\"", "'"],
        keywords:
            "and as assert async await break class continue def del elif else except False finally for from global
                   if import in is lambda None nonlocal not or pass raise return True try while with yield",
        ..LIKE_A_SCRIPT
    },
    Language {
        names: "ruby rb",
        keywords:
            "and begin break case class def do else elsif end ensure false for if in module next nil not or rescue
                   return self super then true unless until when while yield",
        ..LIKE_A_SCRIPT
    },
    Language {
        names: "sh bash shell zsh",
        keywords: "case do done elif else esac export fi for function if in local return then until while",
        ..LIKE_A_SCRIPT
    },
    Language {
        names: "sql",
        line_comment: Some("--"),
        quotes: &["'"],
        keywords:
            "add all alter and as asc begin between by case column commit create default delete desc distinct drop
                   else end exists false from group having in index inner insert into is join key left like limit not
                   null on or order primary references returning select set table then true union unique update values
                   when where with",
        ignores_case: true,
        ..LIKE_C
    },
    Language { names: "json jsonc", quotes: &["\""], keywords: "false null true", ..LIKE_C },
    Language { names: "yaml yml toml", keywords: "false null true", ..LIKE_A_SCRIPT },
    Language { names: "css", line_comment: None, keywords: "important", ..LIKE_C },
    Language {
        names: "html xml svg",
        line_comment: None,
        block_comment: Some(("<!--", "-->")),
        quotes: &["\""],
        ..LIKE_C
    },
];
