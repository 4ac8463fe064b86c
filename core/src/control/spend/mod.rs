//! Reading the ledger of spend, as a report and as CSV. Runs write it.

mod export;
mod lines;
mod period;
mod report;
