use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, watch, stop) = (InProject("project:read"), InProject("run:read"), InProject("task:cancel"));
    let usage = json!({ "steps": [], "usage": { "cost_micros": 1200, "tokens": 300 } });
    vec![
        rest("POST /workspaces/{ws}/runs/next", 200, Agents, Logs("task.claimed")).with(json!({ "wait": 0 })),
        rest("GET /workspaces/{ws}/runs", 200, Members, Reads),
        rest("GET /tasks/{task}/runs", 200, read, Reads),
        rest("GET /runs/{run}", 200, read, Reads),
        rest("POST /runs/{run}/steps", 200, ItsAgent, Unlogged).on("{own_run}").with(usage),
        rest("GET /runs/{run}/steps", 200, watch, Reads),
        rest("GET /runs/{run}/live", 400, watch, Reads),
        rest("POST /runs/{run}/stop", 200, stop, Logs("task.blocked")),
        rest("POST /runs/{run}/retry", 200, stop, Logs("task.retried")).on("{stopped_run}"),

        function("runs/stop", stop, Logs("task.blocked"), json!({ "run": "{run}" })),
        function("runs/retry", stop, Logs("task.retried"), json!({ "run": "{stopped_run}" })),
    ]
}
