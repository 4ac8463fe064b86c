//! Amounts in US dollars, as people read and type them.

use muster_model::budgets::HIGHEST_LIMIT;

use crate::runs::grouped;

const DOLLAR: i64 = 1_000_000;

/// To the cent. Only nothing at all reads as `$0.00`.
pub fn dollars(micros: i64) -> String {
    let cents = micros.saturating_add(5_000) / 10_000;
    match micros {
        1..5_000 => "under $0.01".to_owned(),
        _ => format!("${}.{:02}", grouped(cents / 100), cents % 100),
    }
}

/// To the micro, so that a form which is saved untouched changes nothing.
pub fn as_typed(micros: i64) -> String {
    let fraction = format!("{:06}", micros % DOLLAR);
    format!("{}.{:0<2}", grouped(micros / DOLLAR), fraction.trim_end_matches('0'))
}

/// A comma counts only between thousands. Much of the world writes `1,50` for one and a half, which must not become 150.
pub fn micros_in(typed: &str) -> Option<i64> {
    let text = typed.trim().trim_start_matches('$').trim_start();
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = format!("{}{fraction:0<6}", whole.replace(',', ""));
    let is_a_number = text.contains(|character: char| character.is_ascii_digit())
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && fraction.len() <= 6;
    let micros = digits.parse::<i64>().ok().filter(|micros| is_a_number && *micros <= HIGHEST_LIMIT)?;
    (!whole.contains(',') || whole == grouped(micros / DOLLAR)).then_some(micros)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_is_read_exactly_or_not_at_all() {
        let read = ["20", " $ 1,250.5 ", ".07", "0", "19.99", "0.000001"].map(micros_in);
        assert_eq!(read, [20_000_000, 1_250_500_000, 70_000, 0, 19_990_000, 1].map(Some));
        for typed in ["", "$", ".", "-1", "+1", "1,50", "0,500", "1.000,5", "1e3", "1.2.3", "0.0000001", "1000000001"] {
            assert_eq!(micros_in(typed), None, "{typed}");
        }
        for micros in [0, 1, 500_000, 1_250_123_400, HIGHEST_LIMIT] {
            assert_eq!(micros_in(&as_typed(micros)), Some(micros));
        }
    }
}
