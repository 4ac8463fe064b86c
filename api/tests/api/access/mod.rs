//! Saying who may do what, and why.

mod agreement;
mod reasons;
mod review;
mod together;
