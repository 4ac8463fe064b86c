//! Mail, as an SMTP server receives it.

mod delivery;
mod letters;
mod providers;
mod reset;
mod verification;
