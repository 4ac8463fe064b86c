//! Comments that came from a file. They are no member's, so nobody can edit one, and they mention nobody.

use muster_model::ids::MemberId;
use muster_model::members::{MemberKind, MemberName};

/// A client that knows nothing of imports shows this name, so the name itself says that no member wrote the comment.
pub(super) fn author(import_id: &MemberId, name: &str) -> MemberName {
    let display_name = if name.is_empty() { "Imported".to_owned() } else { format!("Imported: {name}") };
    MemberName { id: import_id.clone(), kind: MemberKind::Human, display_name, sponsor_name: None }
}
