//! A bar for each row that has an aim, showing how much of the aim it reached.

use super::row::Row;
use super::{Section, table};

const WIDTH: u32 = 900;
const LINE_HEIGHT: u32 = 20;
const BARS_START: f64 = 350.0;
const AIM_WIDTH: f64 = 110.0;
/// Longer bars are cut here, so that the short ones stay readable.
const LONGEST_SHARE: f64 = 3.0;
// Middle tones on no background, which can be read on both a light and a dark page.
const INK: &str = "#768390";
const MET: &str = "#2f9e6e";
const MISSED: &str = "#e0673a";

pub fn render(sections: &[Section]) -> String {
    let (aim_x, mut y) = (BARS_START + AIM_WIDTH, LINE_HEIGHT);
    let legend = format!(
        "Longer is better, up to {LONGEST_SHARE} times as good as the aim. A figure with no unit is a ratio to its baseline."
    );
    let mut shapes = vec![format!(r#"<text x="8" y="{y}">{legend}</text>"#)];
    y += LINE_HEIGHT;
    shapes.push(format!(r#"<text x="{aim_x}" y="{y}" text-anchor="middle">aim</text>"#));
    for Section { title, rows } in sections {
        let with_aims: Vec<_> = rows.iter().flatten().filter_map(|row| Some((row, row.share_of_aim()?))).collect();
        if with_aims.is_empty() {
            continue;
        }
        y += LINE_HEIGHT * 3 / 2;
        shapes.push(format!(r#"<text x="8" y="{y}" font-weight="bold">{}</text>"#, escape(title)));
        for (row, share) in with_aims {
            y += LINE_HEIGHT;
            shapes.push(bar(row, share, y));
        }
    }
    let (top, bottom, height) = (2 * LINE_HEIGHT + 6, y + 8, y + LINE_HEIGHT);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img" font-family="system-ui, sans-serif" font-size="12" fill="{INK}">
<title>What each benchmark reached, against its aim</title>
{}
<path d="M{aim_x} {top}V{bottom}" stroke="{INK}" stroke-dasharray="4 3"/>
</svg>
"#,
        shapes.join("\n"),
    )
}

fn bar(row: &Row, share: f64, y: u32) -> String {
    let (width, top) = (share.clamp(0.01, LONGEST_SHARE) * AIM_WIDTH, y - 11);
    let (colour, verdict) = if row.is_met() { (MET, "") } else { (MISSED, ", missed") };
    let reached = row.reached().map(|reached| table::in_terms_of_aim(row, reached)).unwrap_or_default();
    let (work, aim, note_x) = (escape(&row.work), table::aim(row), BARS_START + width.max(AIM_WIDTH) + 8.0);
    [
        format!(r#"<text x="20" y="{y}">{work}</text>"#),
        format!(r#"<rect x="{BARS_START}" y="{top}" width="{width:.1}" height="14" rx="2" fill="{colour}"/>"#),
        format!(r#"<text x="{note_x:.1}" y="{y}">{reached} (aim {aim}){verdict}</text>"#),
    ]
    .concat()
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
