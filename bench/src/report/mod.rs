//! The results, printed as each part ends, and kept in files.

mod chart;
mod row;
mod table;

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
pub use row::{Row, Sample, median};
pub use table::number;

use crate::settings::Settings;

pub const KILOBYTE: f64 = 1e3;
pub const MEGABYTE: f64 = 1e6;

/// What one part found on one database.
pub struct Findings {
    /// The sizes, the settings and the baseline, in a sentence or two.
    pub method: String,
    pub rows: Vec<Row>,
}

struct Section {
    title: String,
    /// None if the part broke off.
    rows: Option<Vec<Row>>,
}

pub struct Report {
    out: Option<PathBuf>,
    markdown: String,
    sections: Vec<Section>,
}

impl Report {
    pub fn begin(settings: &Settings) -> Result<Self> {
        if let Some(out) = &settings.out {
            fs::create_dir_all(out)?;
        }
        let warning = settings.full_or_smoke("", " **This is a smoke run, whose figures mean nothing.**");
        let markdown = format!("# Results\n\n{}. Runs for each median: {}.{warning}\n", machine()?, settings.runs());
        print!("{markdown}");
        Ok(Self { out: settings.out.clone(), markdown, sections: Vec::new() })
    }

    pub fn add(&mut self, title: String, findings: Result<Findings>) -> Result<()> {
        let text = match &findings {
            Ok(Findings { method, rows }) => format!("\n## {title}\n\n{method}\n\n{}", table::render(rows)),
            Err(error) => format!("\n## {title}\n\n**Missed**, because it broke off:\n\n```\n{error:#}\n```\n"),
        };
        print!("{text}");
        self.markdown += &text;
        self.sections.push(Section { title, rows: findings.ok().map(|findings| findings.rows) });
        if let Some(out) = &self.out {
            fs::write(out.join("results.md"), &self.markdown)?;
            fs::write(out.join("results.svg"), chart::render(&self.sections))?;
        }
        Ok(())
    }

    pub fn is_faultless(&self) -> bool {
        let has_no_failures = |rows: &Vec<Row>| rows.iter().all(|row| row.failures == 0);
        self.sections.iter().all(|section| section.rows.as_ref().is_some_and(has_no_failures))
    }
}

fn machine() -> Result<String> {
    let processors = fs::read_to_string("/proc/cpuinfo")?;
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or(std::env::consts::ARCH, |(_, model)| model);
    Ok(format!(
        "{} cores of {model}, shared by the server, the database and the load",
        std::thread::available_parallelism()?
    ))
}
