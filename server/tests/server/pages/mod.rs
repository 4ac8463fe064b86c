mod forms;
mod projects;
mod rendering;
mod reuse;
