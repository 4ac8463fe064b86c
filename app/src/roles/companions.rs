//! The permissions that are of no use on the pages without another, and how to say so.

use leptos::prelude::*;
use muster_model::Permission::{
    self, AgentManage, MemberManage, MemberRead, ProjectAdminister, ProjectRead, RoleAssign,
};
use muster_model::permissions::Scope;
use muster_model::{Keyed, Permissions};

/// Those of `held` that need `companion`, unless that is held too.
fn stranded(held: Permissions, companion: Permission) -> Vec<Permission> {
    let needs_it = |key: &Permission| match companion {
        MemberRead => [MemberManage, RoleAssign, AgentManage].contains(key),
        ProjectRead => key.scope() == Scope::Project && !held.contains(ProjectAdminister),
        _ => false,
    };
    held.iter().filter(|key| !held.contains(companion) && needs_it(key)).collect()
}

/// Says which of `held` cannot be used for want of `companion`. `advice` follows that.
pub fn missing_companion(held: Permissions, companion: Permission, advice: &'static str) -> Option<AnyView> {
    let (subject, verb) = match &stranded(held, companion)[..] {
        [] => return None,
        [only] => (format!("“{}”", only.label()), "is"),
        [first, rest @ ..] => (format!("“{}” and {} more", first.label(), rest.len()), "are"),
    };
    let text = format!("{subject} {verb} of no use on these pages without “{}”. {advice}", companion.label());
    Some(view! { <p class="notice warning companion">{text}</p> }.into_any())
}

/// The advice for the holder of such a role.
pub const ASK_FOR_IT: &str = "Ask an admin to add that to your role.";
