mod forms;
mod rendering;
