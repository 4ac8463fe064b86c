//! Enums whose variants have one spelling in JSON, in addresses and in the database.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

/// A closed set of values, each with a key for programs and a label for people.
pub trait Keyed: Copy + PartialEq + 'static {
    const ALL: &'static [Self];

    fn key(self) -> &'static str;

    fn label(self) -> &'static str;

    fn from_key(key: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|value| value.key() == key)
    }

    /// Every key, as an error message lists them.
    fn choices() -> String {
        Self::ALL.iter().map(|value| value.key()).collect::<Vec<_>>().join(", ")
    }
}

pub(crate) fn deserialize<'de, T: Keyed, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let key = String::deserialize(deserializer)?;
    T::from_key(&key).ok_or_else(|| D::Error::custom(format_args!("expected one of {}", T::choices())))
}

/// Declares a [`Keyed`] enum. Serde's derive would add far more to the WASM than this table does.
macro_rules! keyed {
    ($(#[$meta:meta])* pub enum $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = ($key:literal, $label:literal),)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name { $($(#[$variant_meta])* $variant,)+ }

        impl $crate::Keyed for $name {
            const ALL: &'static [Self] = &[$(Self::$variant,)+];

            fn key(self) -> &'static str {
                match self { $(Self::$variant => $key,)+ }
            }

            fn label(self) -> &'static str {
                match self { $(Self::$variant => $label,)+ }
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                serializer.serialize_str($crate::Keyed::key(*self))
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                $crate::keyed::deserialize(deserializer)
            }
        }

        #[cfg(feature = "schema")]
        impl schemars::JsonSchema for $name {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                // Inside the macro, each key would count towards the limit on recursion.
                let keys: &[&str] = &[$($key),+];
                schemars::json_schema!({ "type": "string", "enum": keys })
            }
        }
    };
}
