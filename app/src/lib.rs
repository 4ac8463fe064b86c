#![cfg(feature = "ssr")]
#[derive(Clone)]
pub struct Requester {
    pub muster: muster_core::Muster,
    pub caller: muster_core::Caller,
}
#[derive(Clone)]
pub struct FailedForm {
    pub action: String,
    pub error: muster_model::Error,
    pub typed: std::collections::BTreeMap<String, String>,
}
pub fn shell(_: &'static str, _: bool) -> impl leptos::IntoView {
    "x"
}
