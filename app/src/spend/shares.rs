//! Cost by agent, project or requester: a table whose rows carry bars, and narrow the report.

use leptos::prelude::*;
use muster_model::spend::{SpendOfMember, SpendOfProject, SpendTotals};

use super::figures::{bar, row, table};
use crate::address::Query;
use crate::ui::{Section, rows};

#[derive(Clone, PartialEq)]
pub(super) struct Share {
    id: String,
    name: String,
    /// Tells agents of one name apart.
    sponsor: Option<String>,
    totals: SpendTotals,
}

impl Share {
    pub fn of_member(SpendOfMember { member, totals }: SpendOfMember) -> Self {
        Self { id: member.id.to_string(), name: member.display_name, sponsor: member.sponsor_name, totals }
    }

    pub fn of_project(SpendOfProject { project_id, name, totals }: SpendOfProject) -> Self {
        let name = name.unwrap_or_else(|| "A deleted project".to_owned());
        Self { id: project_id.to_string(), name, sponsor: None, totals }
    }
}

/// `filter` is the parameter that narrows the report to one of them.
pub(super) fn shares(
    title: &'static str,
    heading: &'static str,
    filter: &'static str,
    all: Memo<Vec<Share>>,
) -> AnyView {
    let query = Query::current();
    let highest = Memo::new(move |_| all.read().iter().filter_map(|share| share.totals.cost_micros).max().unwrap_or(0));
    let share_row = move |share: Memo<Share>| {
        let totals = Memo::new(move |_| share.read().totals);
        let name = view! {
            <div class="truncate">
                <a href=move || query.href_with(filter, &share.read().id)>
                    <bdi>{move || share.get().name}</bdi>
                </a>
                {move || share.get().sponsor.map(|sponsor| view! { <small>" for "<bdi>{sponsor}</bdi></small> })}
            </div>
            {move || totals.get().cost_micros.map(|micros| bar(micros, highest.get(), ""))}
        };
        row(name.into_any(), totals)
    };
    let body = rows(move || all.get(), |share| share.id.clone(), share_row);
    view! { <Section title>{table(title, heading, body)}</Section> }.into_any()
}
