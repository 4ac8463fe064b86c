//! Finding mentions in code. It looks at tokens and not at a syntax tree, so that it sees inside macros too.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::source::{Mention, Source};

pub fn scan(code: TokenStream, module: &[String], is_in_muster: bool, source: &mut Source) {
    let tokens: Vec<_> = code.into_iter().collect();
    let text = |token: &TokenTree| if matches!(token, TokenTree::Group(_)) { String::new() } else { token.to_string() };
    let texts: Vec<_> = tokens.iter().map(text).collect();
    let is_muster =
        |name: &str| ["muster", "Muster"].contains(&name) || (is_in_muster && ["self", "Self"].contains(&name));
    for (at, token) in tokens.iter().enumerate() {
        let name = match token {
            TokenTree::Group(group) => {
                scan(group.stream(), module, is_in_muster, source);
                continue;
            }
            TokenTree::Ident(name) => name.to_string(),
            TokenTree::Punct(_) | TokenTree::Literal(_) => continue,
        };
        let before: Vec<_> = texts[at.saturating_sub(3)..at].iter().map(String::as_str).collect();
        let (is_called, has_arguments) = match tokens.get(at + 1) {
            Some(TokenTree::Group(next)) if next.delimiter() == Delimiter::Parenthesis => {
                (true, !next.stream().is_empty())
            }
            // With a turbofish, the arguments come later.
            _ => (texts.get(at + 1..at + 4).is_some_and(|next| next == [":", ":", "<"]), true),
        };
        let call = |is_on_muster| Mention::Call { name: name.clone(), has_arguments, is_on_muster };
        match before[..] {
            [.., receiver, "."] if is_called => source.mentions.push(call(is_muster(receiver))),
            [.., "0", "."] => source.mentions.push(Mention::Part(name.clone())),
            [owner, ":", ":"] if is_muster(owner) => source.mentions.push(call(true)),
            [.., ":", ":"] => {}
            _ if ["crate", "super"].contains(&name.as_str()) && texts.get(at + 1).is_some_and(|next| next == ":") => {
                let paths = paths(tokens[at..].iter().cloned().collect());
                source.mentions.extend(paths.into_iter().map(|path| Mention::Path(from_the_root(path, module))));
            }
            _ => {}
        }
        source.words.insert(name);
    }
}

/// The path that `code` begins with, or all of them if it branches as a `use` does.
pub fn paths(code: TokenStream) -> Vec<Vec<String>> {
    let (mut stem, mut expects_a_name) = (Vec::new(), true);
    for token in code {
        match token {
            TokenTree::Ident(name) if expects_a_name => {
                stem.push(name.to_string());
                expects_a_name = false;
            }
            TokenTree::Punct(sign) if sign.as_char() == ':' => expects_a_name = true,
            TokenTree::Group(branches) if expects_a_name && branches.delimiter() == Delimiter::Brace => {
                let tokens: Vec<_> = branches.stream().into_iter().collect();
                let branches = tokens.split(|token| matches!(token, TokenTree::Punct(sign) if sign.as_char() == ','));
                let ends = branches.filter(|branch| !branch.is_empty());
                let ends = ends.flat_map(|branch| paths(branch.iter().cloned().collect()));
                return ends.map(|end| [stem.clone(), end].concat()).collect();
            }
            _ => break,
        }
    }
    vec![stem]
}

fn from_the_root(path: Vec<String>, module: &[String]) -> Vec<String> {
    let mut resolved = module.to_vec();
    for segment in path {
        match segment.as_str() {
            "crate" => resolved.clear(),
            "super" => drop(resolved.pop()),
            "self" => {}
            _ => resolved.push(segment),
        }
    }
    resolved
}
