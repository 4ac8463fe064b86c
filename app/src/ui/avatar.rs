//! Initials on a colour. People are round and agents are square, everywhere.

use leptos::prelude::*;
use muster_model::members::{MemberKind, MemberName};

use super::{Badge, Icon, Symbol};

/// The number of hues that `style/avatar.css` defines.
const HUES: u32 = 8;

#[component]
pub fn Avatar(#[prop(into)] name: String, kind: MemberKind, #[prop(optional)] small: bool) -> impl IntoView {
    let shape = if kind == MemberKind::Agent { "agent" } else { "person" };
    let class = format!("avatar {shape} {}{}", hue(&name), if small { " small" } else { "" });
    match kind {
        MemberKind::Human => {
            view! { <span class=class aria-hidden="true" data-initials=initials(&name, 2)></span> }.into_any()
        }
        MemberKind::Agent => view! {
            <span class=class>
                <Icon symbol=Symbol::AGENT />
            </span>
        }
        .into_any(),
    }
}

/// A member's name in a sentence. An agent's says that it is one, and whom it acts for.
#[component]
pub fn Byline(member: MemberName, #[prop(optional_no_strip)] href: Option<String>) -> impl IntoView {
    let name = view! { <bdi>{member.display_name}</bdi> };
    let name = match href {
        Some(href) => view! { <a href=href>{name}</a> }.into_any(),
        None => name.into_any(),
    };
    view! {
        <strong>{name}</strong>
        " "
        {(member.kind == MemberKind::Agent)
            .then(|| {
                view! {
                    <Badge text="Agent" tone="accent" />
                    " "
                }
            })}
        {member.sponsor_name.map(|sponsor| view! { <span class="muted">"for "<bdi>{sponsor}</bdi>" "</span> })}
    }
}

/// The mark of a workspace or a project.
#[component]
pub fn Tile(#[prop(into)] name: String) -> impl IntoView {
    view! {
        <span
            class=format!("avatar tile small {}", hue(&name))
            aria-hidden="true"
            data-initials=initials(&name, 1)
        ></span>
    }
}

fn initials(name: &str, most: usize) -> String {
    let letters = name.split_whitespace().filter_map(|word| word.chars().find(|letter| letter.is_alphanumeric()));
    let initials: String = letters.take(most).collect();
    // A name that is all emoji has no initials, so its first character stands in.
    if initials.is_empty() { name.chars().take(1).collect() } else { initials }
}

fn hue(name: &str) -> String {
    format!("hue-{}", name.bytes().fold(0u32, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into())) % 251 % HUES)
}
