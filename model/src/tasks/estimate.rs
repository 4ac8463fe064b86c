//! How much work a task is, in whatever unit its team counts.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::limits;

const THOUSAND: i64 = 1000;

/// It is kept in thousandths, so that sums are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(inline, description = ""))]
pub struct Estimate(#[cfg_attr(feature = "schema", schemars(with = "f64"))] i64);

impl Estimate {
    pub const fn from_thousandths(thousandths: i64) -> Self {
        Self(thousandths)
    }

    pub const fn thousandths(self) -> i64 {
        self.0
    }

    /// Rounds to three decimals. `None` if the number is negative, or above [`limits::ESTIMATE`].
    pub fn from_number(number: f64) -> Option<Self> {
        (0.0..=limits::ESTIMATE).contains(&number).then(|| Self::rounded(number))
    }

    /// Reads `3`, `0.5` or `0,5`.
    pub fn parse(typed: &str) -> Option<Self> {
        Self::from_number(typed.trim().replace(',', ".").parse().ok()?)
    }

    pub fn number(self) -> f64 {
        self.0 as f64 / THOUSAND as f64
    }

    fn rounded(number: f64) -> Self {
        Self((number * THOUSAND as f64).round() as i64)
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = format!("{}.{:03}", self.0 / THOUSAND, (self.0 % THOUSAND).abs());
        formatter.write_str(digits.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl Serialize for Estimate {
    /// A whole number is written as `3`, and not as `3.0`.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 % THOUSAND {
            0 => serializer.serialize_i64(self.0 / THOUSAND),
            _ => serializer.serialize_f64(self.number()),
        }
    }
}

impl<'de> Deserialize<'de> for Estimate {
    /// It takes any size, since a sum of estimates may pass the limit of one.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        f64::deserialize(deserializer).map(Self::rounded)
    }
}
