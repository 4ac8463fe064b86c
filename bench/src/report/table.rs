//! Rows as Markdown.

use super::row::{Aim, Row};

pub fn render(rows: &[Row]) -> String {
    let head = "| Work | Figure | Baseline | Ratio | Aim | Result |\n|---|--:|--:|--:|---|---|\n";
    rows.iter().map(line).fold(head.to_owned(), |table, line| table + &line)
}

fn line(row: &Row) -> String {
    let amount = |value: Option<f64>| value.map(|value| with_unit(value, row.unit)).unwrap_or_default();
    let result = match (row.failures, row.aim) {
        (0, None) => String::new(),
        (0, Some(_)) if row.is_met() => "met".to_owned(),
        (0, Some(_)) => "**missed**".to_owned(),
        (failures, _) => format!("**missed**: {failures} failed"),
    };
    let ratio = row.ratio().map(number).unwrap_or_default();
    let cells = [row.work.clone(), amount(row.figure()), amount(row.baseline()), ratio, aim(row), result];
    format!("| {} |\n", cells.join(" | "))
}

pub fn aim(row: &Row) -> String {
    match row.aim {
        Some(Aim::AtLeast(aim)) => format!("≥ {}", in_terms_of_aim(row, aim)),
        Some(Aim::AtMost(aim)) => format!("≤ {}", in_terms_of_aim(row, aim)),
        None => String::new(),
    }
}

pub fn in_terms_of_aim(row: &Row, value: f64) -> String {
    with_unit(value, if row.ratio().is_some() { "" } else { row.unit })
}

fn with_unit(value: f64, unit: &str) -> String {
    let space = if unit.starts_with(char::is_alphabetic) { " " } else { "" };
    format!("{}{space}{unit}", number(value))
}

/// Three significant digits below 100, and above it whole numbers with commas.
pub fn number(value: f64) -> String {
    if !value.is_normal() {
        return value.to_string();
    }
    if value < 100.0 {
        let decimals = (2.0 - value.abs().log10().floor()).clamp(1.0, 5.0) as usize;
        return format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned();
    }
    let mut digits = format!("{value:.0}");
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}
