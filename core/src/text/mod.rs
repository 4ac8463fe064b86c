//! What users type: checking it, folding it and rendering it. Nothing here touches the database.

pub(crate) mod input;
pub mod markdown;
pub(crate) mod slug;
