//! MCP over HTTP. Who may call each tool is in `coverage`, and what a loss of access does is in `agents`.

mod hosts;
mod tools;
mod transport;
