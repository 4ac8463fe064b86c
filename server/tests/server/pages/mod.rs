mod forms;
mod headers;
mod previews;
mod projects;
mod reference;
mod rendering;
mod reuse;
mod secrets;
