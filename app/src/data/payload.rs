//! Loaded data with its type erased. Leptos' resources are large, and this way the WASM holds one kind, not one per
//! page.

use std::any::Any;
use std::convert::Infallible;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use muster_model::{Error, ErrorCode};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Outcome;

pub(super) type Value = Arc<dyn Any + Send + Sync>;
pub(super) type Decode = fn(&[u8]) -> Option<Value>;

/// Marks the JSON of an error, in the page's hydration data.
const FAILED: char = '!';

#[derive(Clone)]
pub(super) struct Payload {
    /// The result is absent while hydrating, when there is only the text.
    result: Option<Result<Value, Error>>,
    /// The JSON that the server writes into the page. It is empty for data that the browser has loaded itself.
    text: String,
}

impl Payload {
    pub fn new<T: Serialize + Send + Sync + 'static>(outcome: Outcome<T>) -> Self {
        #[cfg(feature = "ssr")]
        let text = match &outcome {
            Ok(value) => serde_json::to_string(value).unwrap_or_default(),
            Err(failure) => format!("{FAILED}{}", serde_json::to_string(failure).unwrap_or_default()),
        };
        #[cfg(not(feature = "ssr"))]
        let text = String::new();
        Self { result: Some(outcome.map(|value| Arc::new(value) as Value).map_err(|failure| failure.0)), text }
    }

    pub fn open(self, decode: Decode) -> Result<Value, Error> {
        let unreadable = || Error::from(ErrorCode::Internal);
        self.result.unwrap_or_else(|| match self.text.strip_prefix(FAILED) {
            Some(error) => Err(serde_json::from_slice(error.as_bytes()).unwrap_or_else(|_| unreadable())),
            None => decode(self.text.as_bytes()).ok_or_else(unreadable),
        })
    }
}

pub(super) fn decode<T: DeserializeOwned + Send + Sync + 'static>(json: &[u8]) -> Option<Value> {
    Some(Arc::new(serde_json::from_slice::<T>(json).ok()?))
}

impl fmt::Display for Payload {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl FromStr for Payload {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(Self { result: None, text: text.to_owned() })
    }
}
