//! The limits that a host can raise. Each lies far above real use, and what is already stored beyond it still opens.

use std::collections::BTreeMap;
use std::str::FromStr;

use crate::{Error, Keyed, limits};

keyed! {
    /// The label completes "There can be at most 10 …".
    pub enum Quota {
        Workspaces = ("workspaces", "workspaces that one person owns"),
        Projects = ("projects", "projects in a workspace"),
        Teams = ("teams", "teams in a workspace"),
        Roles = ("roles", "roles in a workspace"),
        Invitations = ("invitations", "open invitations in a workspace"),
        AdmissionRules = ("admission_rules", "admitted domains and mapped groups in a workspace"),
        ApprovalRules = ("approval_rules", "approval rules that one person sets in a workspace"),
        Agents = ("agents", "agents of one person in a workspace"),
        Tokens = ("tokens", "tokens of an agent"),
        ScimTokens = ("scim_tokens", "SCIM tokens in a workspace"),
        Connections = ("connections", "connections of an agent"),
        Registrations = ("registrations", "registrations of MCP clients in an hour from one network"),
        UnusedClients = ("unused_clients", "MCP clients that nobody has consented to"),
        Tasks = ("tasks", "tasks in a project"),
        Comments = ("comments", "comments on a task"),
        Attachments = ("attachments", "files on a task"),
        PullRequests = ("pull_requests", "pull requests on a task"),
        FileMegabytes = ("file_megabytes", "megabytes in one file"),
        StorageMegabytes = ("storage_megabytes", "megabytes of files in a workspace"),
        Labels = ("labels", "labels in a project"),
        Goals = ("goals", "goals in a project"),
        Knowledge = ("knowledge", "knowledge entries in a project"),
        ImportMegabytes = ("import_megabytes", "megabytes in a file that is imported"),
        ImportRows = ("import_rows", "rows in a file that is imported"),
        Imports = ("imports", "imports that run at once in a workspace"),
        KnowledgeVersions = ("knowledge_versions", "earlier versions that a knowledge entry keeps"),
        PrivateViews = ("private_views", "private views of one person in a workspace"),
        SharedViews = ("shared_views", "shared views in a workspace"),
        Schedules = ("schedules", "schedules in a project"),
        Triggers = ("triggers", "triggers in a project"),
        Webhooks = ("webhooks", "webhooks in a workspace"),
        WebhookDeliveries = ("webhook_deliveries", "deliveries that a webhook keeps, or that wait while it is down"),
        RateLimits = ("rate_limits", "rate-limit rules in a project"),
        Runs = ("runs", "runs that a task keeps"),
        Decisions = ("decisions", "questions in a run"),
        PendingApprovals = ("pending_approvals", "pending approvals of an agent"),
        ApprovalHours = ("approval_hours", "hours for which an approval waits"),
        Steps = ("steps", "steps that a run keeps"),
        StepKilobytes = ("step_kilobytes", "kilobytes of steps that a run keeps"),
        StepDays = ("step_days", "days for which the steps of an ended run are kept"),
        Budgets = ("budgets", "budgets that one person has set in a workspace"),
        SpendDays = ("spend_days", "days for which the ledger of spend is kept"),
        WaitingCalls = ("waiting_calls", "calls of one person and their agents that wait for a task or an answer"),
        StatementSeconds = ("statement_seconds", "seconds for one statement"),
    }
}

impl Quota {
    pub const fn default_value(self) -> i64 {
        match self {
            Self::Workspaces => 100,
            Self::Projects | Self::Teams | Self::Labels | Self::Goals => 2000,
            Self::Roles => limits::ROLES as i64,
            Self::Invitations => 20_000,
            Self::AdmissionRules => 500,
            Self::ApprovalRules => 5000,
            Self::Agents => 1000,
            Self::Tokens => limits::TOKENS_PER_AGENT,
            Self::Connections => 100,
            Self::Registrations => 60,
            Self::UnusedClients => 10_000,
            Self::ScimTokens => 20,
            Self::Tasks => 2_000_000,
            Self::Comments | Self::Knowledge => 10_000,
            Self::KnowledgeVersions => 100,
            Self::PrivateViews => 200,
            Self::SharedViews => 300,
            Self::Schedules | Self::Triggers | Self::RateLimits => limits::AUTOMATIONS as i64,
            Self::Webhooks => 100,
            Self::WebhookDeliveries => 10_000,
            Self::ImportMegabytes => 100,
            Self::ImportRows => 100_000,
            Self::Imports => 5,
            Self::Attachments => 1000,
            Self::PullRequests => 100,
            Self::FileMegabytes => 50,
            Self::StorageMegabytes => 10_240,
            Self::Runs => 200,
            Self::Decisions => 2000,
            Self::PendingApprovals => 50,
            Self::ApprovalHours => 72,
            Self::Steps => 10_000,
            Self::StepKilobytes => 4096,
            Self::StepDays => 90,
            Self::Budgets => 1000,
            Self::SpendDays => 800,
            Self::WaitingCalls => 256,
            Self::StatementSeconds => 10,
        }
    }
}

/// The values that a host has chosen. Any other quota has its default.
#[derive(Clone, Debug, Default)]
pub struct Quotas(BTreeMap<Quota, i64>);

impl Quotas {
    pub fn get(&self, quota: Quota) -> i64 {
        self.0.get(&quota).copied().unwrap_or(quota.default_value())
    }

    /// The refusal of one more, shown beside `field`.
    pub fn refusal(&self, quota: Quota, field: &str) -> Error {
        let (most, what, key) = (self.get(quota), quota.label(), quota.key());
        let advice = format!("Delete one first, or ask whoever hosts Muster to raise the limit “{key}”.");
        Error::invalid(field, format!("There can be at most {most} {what}. {advice}"))
    }
}

impl FromStr for Quotas {
    type Err = String;

    /// Reads a list such as `projects=5000,agents=2000`.
    fn from_str(list: &str) -> Result<Self, String> {
        let read = |item: &str| {
            let (key, value) = item.split_once('=').unwrap_or((item, ""));
            let quota = Quota::from_key(key.trim());
            let quota = quota.ok_or_else(|| format!("“{key}” is no limit; there are {}", Quota::choices()))?;
            let value = value.trim().parse().ok().filter(|value| (1..=1_000_000_000).contains(value));
            Ok((quota, value.ok_or_else(|| format!("give {key} a number from 1 to 1000000000, as in {key}=5000"))?))
        };
        list.split(',').map(str::trim).filter(|item| !item.is_empty()).map(read).collect::<Result<_, _>>().map(Self)
    }
}
