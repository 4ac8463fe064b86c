//! The demo's projects, and the work in them.

use anyhow::Result;
use muster_model::attachments::NewAttachment;
use muster_model::comments::CommentInput;
use muster_model::following::FollowInput;
use muster_model::goals::GoalInput;
use muster_model::knowledge::KnowledgeInput;
use muster_model::projects::{NewProject, NewProjectMember, ProjectChange};
use muster_model::tasks::machine::TaskAction::{self, *};
use muster_model::tasks::{ActionInput, NewDependencies, NewTask};
use muster_model::time::{DAY, HOUR};

use super::Story;
use super::people::{Cast, WORKSPACE};

pub const APP: &str = "trail-app";
pub const MAPS: &str = "open-maps";
pub const HIRING: &str = "hiring";

/// Who did what to a task, and what they wrote.
type Step = (&'static str, TaskAction, &'static str);
/// One task of the demo: its project, title, priority, labels separated by spaces, and the steps that it went through.
type DemoTask = (&'static str, &'static str, &'static str, &'static str, &'static [Step]);

#[rustfmt::skip]
const TASKS: &[DemoTask] = &[
    (APP, "Store downloaded maps on the device", "high", "offline",
        &[("Dev", Claim, ""), ("Dev", SubmitReview, "Tiles are kept in one file per region."), ("Ada", Approve, "")]),
    (APP, "Show how much space each map takes", "medium", "offline design", &[("Farah", Claim, ""), ("Farah", Complete, "")]),
    (APP, "Resume a download that was cut off", "critical", "offline bug", &[("Dev", Claim, "")]),
    (APP, "Route planning without a connection", "high", "offline", &[]),
    (APP, "Redraw the elevation chart for small screens", "medium", "design",
        &[("Chiara", Claim, ""), ("Chiara", SubmitReview, "It now fits at 320 px. @Ada Okafor, could you check the colours?")]),
    (APP, "The compass drifts after the screen locks", "high", "bug", &[("Ada", Claim, "")]),
    (APP, "Write the release notes for 2.0", "low", "docs", &[]),
    (APP, "Share a route as a link", "medium", "", &[]),
    (APP, "Translate the app into Portuguese", "medium", "",
        &[("Inês", Claim, ""), ("Inês", SubmitReview, "All screens but the settings."), ("Ada", RequestChanges, "Please add the settings too.")]),
    (APP, "Import routes from a GPX file", "low", "", &[("Chiara", Shelve, "")]),
    (APP, "A watch face with the next turn", "low", "design", &[("Chiara", Shelve, "")]),
    (APP, "Weather warnings along the route", "medium", "", &[("Ada", Block, "We have no licence for the weather data yet.")]),
    (MAPS, "Check the huts along the northern ridge", "high", "survey", &[("Gus", Claim, "")]),
    (MAPS, "Add winter closures to the lake paths", "medium", "data", &[]),
    (MAPS, "Merge the duplicate springs near Elmford", "low", "data",
        &[("Gus", Claim, ""), ("Gus", SubmitReview, "Twelve duplicates merged."), ("Chiara", Approve, "")]),
    (MAPS, "Grade the new via ferrata", "medium", "survey", &[]),
    (HIRING, "Draft the advert for a cartographer", "high", "", &[("Bruno", Claim, "")]),
    (HIRING, "Plan the interview day", "medium", "", &[]),
];

const DESCRIPTION: &str = "A download stops when the phone changes networks, and starts again from nothing.\n\n\
    ## To reproduce\n\n1. Start downloading **Northern Ridge** on Wi-Fi.\n2. Walk out of range.\n\n\
    ## Done when\n\n- [x] The server answers `Range` requests\n- [ ] The app keeps the part that it has\n\
    - [ ] @Farah has tried it on a train\n\n\
    It builds on #1. The rules are at https://example.com/range-requests.\n\n\
    ```kotlin\n// Go on where the last try ended.\nval start = if (part.exists()) part.length() else 0\n\
    request.header(\"Range\", \"bytes=$start-\")\n```\n\n\
    ```diff\n@@ Downloads.kt @@\n-part.delete()\n+part.keepUntil(now + 7.days)\n```";

const LOG: &str = "09:14:02 northern-ridge: 41 of 96 MB\n09:14:05 network changed: wifi to mobile\n\
    09:14:05 connection reset\n09:14:07 northern-ridge: 0 of 96 MB\n";

pub async fn fill(story: &mut Story, cast: &Cast) -> Result<()> {
    found_projects(story, cast).await?;
    write_knowledge(story, cast).await?;
    let ada = &cast.get("Ada")?.caller;
    let goal = GoalInput {
        title: Some("Works without a connection".into()),
        description: Some("Everything a walker needs on the trail, with no signal.".into()),
        lead_id: Some(Some(cast.get("Dev")?.member_id.clone())),
        due_date: Some(Some((story.muster.now() + 45 * DAY).to_string())),
        ..Default::default()
    };
    let goal_id = story.muster.create_goal(ada, APP, goal).await?.id.to_string();

    let mut ids = Vec::new();
    for &(project, title, priority, labels, steps) in TASKS {
        let task = NewTask {
            title: title.into(),
            description: (priority == "critical").then(|| DESCRIPTION.into()),
            priority: Some(priority.into()),
            labels: Some(labels.split_whitespace().map(Into::into).collect()),
            reviewer_id: labels.contains("design").then(|| "me".into()),
            goal_id: labels.contains("offline").then(|| goal_id.clone()),
            due_date: (priority == "high").then(|| (story.muster.now() + 21 * DAY).to_string()),
            ..Default::default()
        };
        let id = story.muster.create_task(ada, project, task).await?.id.to_string();
        for &(name, action, comment) in steps {
            story.pass(7 * HOUR);
            let input = ActionInput { comment: Some(comment.into()), member_id: None, ..Default::default() };
            story.muster.act_on_task(&cast.get(name)?.caller, &id, action, input).await?;
        }
        story.pass(9 * HOUR);
        ids.push(id);
    }

    let (resuming, planning) = (&ids[2], &ids[3]);
    story.muster.add_dependencies(ada, planning, NewDependencies { depends_on: vec![resuming.clone()] }).await?;
    for (name, body) in
        [("Farah", "It also happens when the phone sleeps."), ("Dev", "Same cause. @Ada this should be in by Friday.")]
    {
        story
            .muster
            .add_comment(&cast.get(name)?.caller, resuming, CommentInput { body: body.into(), version: None })
            .await?;
        story.pass(HOUR);
    }
    let log = NewAttachment { name: "download.log".into() };
    story.muster.attach_file(&cast.get("Farah")?.caller, resuming, log, Vec::from(LOG).into()).await?;
    story.muster.follow_task(&cast.get("Bruno")?.caller, planning, FollowInput { following: true }).await?;
    let question =
        CommentInput { body: "Should it avoid roads by default? Most walkers asked for that.".into(), version: None };
    story.muster.add_comment(&cast.get("Chiara")?.caller, planning, question).await?;
    super::people::comment_and_vanish(story, cast, planning).await
}

async fn found_projects(story: &Story, cast: &Cast) -> Result<()> {
    let muster = &story.muster;
    for (owner, name, key, access, description) in [
        ("Ada", "Trail app", "APP", "workspace", "The walking app, for phones and watches."),
        (
            "Chiara",
            "Open maps",
            "MAPS",
            "workspace",
            "Trail data that anyone may use and improve. **New surveyors are welcome.**",
        ),
        ("Bruno", "Hiring", "HIRE", "private", "Open positions and interviews."),
    ] {
        let project = NewProject {
            name: name.into(),
            key: Some(key.into()),
            description: Some(description.into()),
            access: Some(access.into()),
            ..Default::default()
        };
        muster.create_project(&cast.get(owner)?.caller, WORKSPACE, project).await?;
    }
    let ada = &cast.get("Ada")?.caller;
    let open = ProjectChange {
        is_public: Some(true),
        join_mode: Some("open".into()),
        cta_enabled: Some(true),
        members_maintain: Some(true),
        ..Default::default()
    };
    muster.update_project(ada, MAPS, open).await?;
    for (project, name, role) in [(MAPS, "Gus", "contributor"), (APP, "Hana", "operator"), (HIRING, "Farah", "viewer")]
    {
        let member = NewProjectMember {
            member_id: Some(cast.get(name)?.member_id.clone()),
            team_id: None,
            role: role.into(),
            expires_at: None,
        };
        muster.add_project_member(ada, project, member).await?;
    }
    Ok(())
}

async fn write_knowledge(story: &Story, cast: &Cast) -> Result<()> {
    for (project, key, title, tag, content) in [
        (
            APP,
            "guides/release",
            "How to release",
            "process",
            "1. Tag the commit.\n2. Wait for the build.\n3. Roll out to a tenth first.",
        ),
        (
            APP,
            "decisions/tiles",
            "Why vector tiles",
            "decision",
            "They are a fifth of the size, and can be restyled on the device.",
        ),
        (
            MAPS,
            "surveying",
            "How to survey a trail",
            "guide",
            "Walk it in **both directions**, and note each sign, gate and spring.",
        ),
    ] {
        let entry = KnowledgeInput {
            title: title.into(),
            content: content.into(),
            tags: Some(vec![tag.into()]),
            public: Some(project == MAPS),
            version: None,
        };
        story.muster.write_knowledge(&cast.get("Chiara")?.caller, project, key, entry).await?;
    }
    Ok(())
}
