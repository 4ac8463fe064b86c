//! The flags that say what a file's columns, statuses and people become.

use anyhow::{Context, Result, ensure};
use clap::Args;
use muster_model::Keyed;
use muster_model::import_files::{DayOrder, ImportField};
use muster_model::imports::{ImportMapping, ImportOptions, ImportPreview, LISTED_VALUES};
use muster_model::projects::ProjectMember;
use muster_model::tasks::TaskStatus;

use crate::client::Client;

#[derive(Args)]
#[command(next_help_heading = "Mapping")]
pub(super) struct Mapping {
    /// How a date such as 03/04/2030 is meant, where the file does not show it: day_first or month_first
    #[arg(long, value_name = "ORDER", value_parser = keyed::<DayOrder>)]
    day_order: Option<DayOrder>,

    /// What a column holds, as in Summary=title or Notes=ignore. May be given several times
    #[arg(long = "column", value_name = "HEADING=FIELD", value_parser = keyed_pair::<ImportField>)]
    columns: Vec<(String, ImportField)>,

    /// Where the tasks of a status land, as in QA=review. May be given several times
    #[arg(long = "status", value_name = "NAME=STATUS", value_parser = keyed_pair::<TaskStatus>)]
    statuses: Vec<(String, TaskStatus)>,

    /// Who gets a person's tasks: a member's address or id, me, or none. May be given several times
    #[arg(long = "person", value_name = "NAME=MEMBER", value_parser = pair)]
    people: Vec<(String, String)>,
}

impl Mapping {
    pub async fn options(&self, client: &Client, project: &str) -> Result<ImportOptions> {
        let mut mapping = ImportMapping::default();
        mapping.columns.extend(self.columns.iter().cloned());
        mapping.statuses.extend(self.statuses.iter().cloned());
        // A project's members can be searched by name only.
        let members: Vec<ProjectMember> = match self.people.iter().any(|(_, member)| member.contains('@')) {
            true => client.all(&["projects", project, "members"], &()).await?,
            false => Vec::new(),
        };
        for (name, member) in &self.people {
            let id = if member.contains('@') { id_at(&members, member)? } else { member.clone() };
            mapping.people.insert(name.clone(), id);
        }
        let mapping = Some(serde_json::to_string(&mapping)?);
        Ok(ImportOptions { day_order: self.day_order, mapping, ..Default::default() })
    }

    /// A mistyped name would otherwise leave the guess in place, and an import cannot be taken back.
    pub fn check_against(&self, preview: &ImportPreview) -> Result<()> {
        check("--column", &self.columns, preview.columns.iter().map(|column| column.heading.as_str()).collect())?;
        check("--status", &self.statuses, preview.statuses.iter().map(|status| status.name.as_str()).collect())?;
        check("--person", &self.people, preview.people.iter().map(|person| person.name.as_str()).collect())
    }
}

fn check<T>(flag: &str, given: &[(String, T)], in_the_file: Vec<&str>) -> Result<()> {
    let is_cut = in_the_file.len() >= LISTED_VALUES;
    for (name, _) in given {
        ensure!(
            is_cut || in_the_file.iter().any(|other| other.to_lowercase() == name.to_lowercase()),
            "{flag} names “{name}”, which is not in the file; --dry-run without it lists what is"
        );
    }
    Ok(())
}

fn id_at(found: &[ProjectMember], address: &str) -> Result<String> {
    let has_it = |member: &&ProjectMember| member.email.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(address));
    let id = found.iter().find(has_it).map(|member| member.member_id.to_string());
    id.with_context(|| {
        format!("--person names {address}, and no member of this project whose address you may see has it")
    })
}

/// The name may hold an equals sign, and what it becomes never does.
fn pair(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.rsplit_once('=').ok_or("give a name, an equals sign, and what it becomes")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn keyed<T: Keyed>(text: &str) -> Result<T, String> {
    T::from_key(&text.to_lowercase().replace(['-', ' '], "_")).ok_or_else(|| format!("choose one of {}", T::choices()))
}

fn keyed_pair<T: Keyed>(text: &str) -> Result<(String, T), String> {
    let (name, value) = pair(text)?;
    Ok((name, keyed(&value)?))
}
