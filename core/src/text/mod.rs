//! What users type: checking it, folding it and rendering it. Nothing here touches the database.

pub(crate) mod address;
pub(crate) mod fold;
pub(crate) mod guessable;
pub(crate) mod input;
pub mod markdown;
pub(crate) mod periods;
pub(crate) mod project_key;
pub(crate) mod secrets;
pub(crate) mod sheets;
pub(crate) mod slug;
pub(crate) mod words;
pub(crate) mod zones;
