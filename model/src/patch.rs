//! A field of a PATCH that can be left alone, cleared or set.

use serde::{Deserialize, Deserializer};

/// `None` when the field is left out, and `Some(None)` when it is null.
pub type Patch<T> = Option<Option<T>>;

/// Serde by itself reads a null as a field that was left out.
pub(crate) fn present<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<Patch<T>, D::Error> {
    Option::deserialize(deserializer).map(Some)
}
