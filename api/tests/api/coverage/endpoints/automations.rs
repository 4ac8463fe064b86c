use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, schedules, triggers) = (InProject("project:read"), InProject("schedule:manage"), InProject("trigger:manage"));
    let task = json!({ "title": "New", "description": "About it", "priority": "high", "status": "backlog", "labels": ["bug"] });
    let schedule = json!({ "name": "New", "cron": "15 9 * * *", "timezone": "Europe/Lisbon", "task": task, "paused": false });
    let (trigger, renaming) = (json!({ "name": "New", "task": task }), json!({ "name": "New" }));
    let trial = json!({ "task": { "title": "New", "description": "About it" }, "payload": "{}" });
    let (that_schedule, that_trigger) = (json!({ "project": "{project}", "schedule": "{schedule}" }), json!({ "project": "{project}", "trigger": "{trigger}" }));
    let ran = LogsEach(&["task.created", "schedule.ran"]);
    vec![
        rest("GET /projects/{project}/schedules", 200, read, Reads),
        rest("POST /projects/{project}/schedules", 201, schedules, Logs("schedule.created")).with(schedule),
        rest("GET /projects/{project}/schedules/preview", 200, read, Reads).asking("cron=15+9+*+*+*"),
        rest("GET /projects/{project}/schedules/{schedule}", 200, read, Reads),
        rest("PATCH /projects/{project}/schedules/{schedule}", 200, schedules, Logs("schedule.paused")).with(json!({ "paused": true })),
        rest("DELETE /projects/{project}/schedules/{schedule}", 204, schedules, Logs("schedule.deleted")),
        rest("POST /projects/{project}/schedules/{schedule}/run", 201, schedules, ran),

        rest("GET /projects/{project}/triggers", 200, triggers, Reads),
        rest("POST /projects/{project}/triggers", 201, triggers, Logs("trigger.created")).with(trigger),
        rest("POST /projects/{project}/triggers/preview", 200, triggers, Reads).with(trial.clone()),
        rest("GET /projects/{project}/triggers/{trigger}", 200, triggers, Reads),
        rest("PATCH /projects/{project}/triggers/{trigger}", 200, triggers, Logs("trigger.updated")).with(renaming.clone()),
        rest("DELETE /projects/{project}/triggers/{trigger}", 204, triggers, Logs("trigger.deleted")),
        rest("POST /projects/{project}/triggers/{trigger}/rotate", 200, triggers, Logs("trigger.rotated")),
        rest("GET /projects/{project}/triggers/{trigger}/deliveries", 200, triggers, Reads),
        // The scene sends its secret along, which is all that it asks for.
        rest("POST /hooks/{trigger}", 201, Anyone, LogsEach(&["task.created", "trigger.fired"])).on("{hook}").with(json!({})),

        function("automations/list", read, Reads, json!({ "project": "{project}" })),
        function("schedules/save", schedules, Logs("schedule.updated"), json!({ "project": "{project}", "schedule": "{schedule}", "input": renaming })),
        function("schedules/preview", read, Reads, json!({ "project": "{project}", "timetable": { "cron": "15 9 * * *", "timezone": "UTC" } })),
        function("schedules/run", schedules, ran, that_schedule.clone()),
        function("schedules/delete", schedules, Logs("schedule.deleted"), that_schedule),
        function("triggers/save", triggers, Logs("trigger.updated"), json!({ "project": "{project}", "trigger": "{trigger}", "input": renaming })),
        function("triggers/preview", triggers, Reads, json!({ "project": "{project}", "trial": trial })),
        function("triggers/rotate", triggers, Logs("trigger.rotated"), that_trigger.clone()),
        function("triggers/delete", triggers, Logs("trigger.deleted"), that_trigger),
    ]
}
