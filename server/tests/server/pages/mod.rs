mod forms;
mod projects;
mod rendering;
