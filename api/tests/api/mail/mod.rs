//! Mail, as an SMTP server receives it.

mod delivery;
mod letters;
mod reset;
mod verification;
