use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (invite, teams) = (Holders("member:invite"), Holders("team:manage"));
    let (domain, role) = (json!({ "domain": "new.example.com", "role": "viewer" }), json!({ "role": "guest" }));
    let group = json!({ "group": "new", "team_id": "{team}" });
    let (ws, mapping) = (json!({ "ws": "{ws}" }), json!({ "ws": "{ws}", "rule": "{mapping}" }));
    vec![
        rest("GET /workspaces/{ws}/admitted-domains", 200, invite, Reads),
        rest("POST /workspaces/{ws}/admitted-domains", 201, invite, Logs("admission.domain_admitted")).with(domain.clone()),
        rest("PATCH /workspaces/{ws}/admitted-domains/{admitted_domain}", 200, invite, Logs("admission.domain_changed")).with(role.clone()),
        rest("DELETE /workspaces/{ws}/admitted-domains/{admitted_domain}", 204, invite, Logs("admission.domain_removed")),
        rest("GET /workspaces/{ws}/group-mappings", 200, teams, Reads),
        rest("POST /workspaces/{ws}/group-mappings", 201, teams, Logs("admission.group_mapped")).with(group.clone()),
        rest("POST /workspaces/{ws}/group-mappings/{mapping}/take-over", 200, teams, Logs("admission.group_taken_over")),
        rest("DELETE /workspaces/{ws}/group-mappings/{mapping}", 204, teams, Logs("admission.group_unmapped")),
        rest("GET /me/admitting-workspaces", 200, SignedIn, Reads),
        rest("POST /me/admitting-workspaces/{ws}/join", 200, Who::Verified, Logs("membership.admitted")).on("{admitting_workspace}"),

        function("admission/domains", invite, Reads, ws.clone()),
        function("admission/save_domain", invite, Logs("admission.domain_admitted"), json!({ "ws": "{ws}", "input": domain })),
        function("admission/save_domain", invite, Logs("admission.domain_changed"), json!({ "ws": "{ws}", "rule": "{admitted_domain}", "input": role })),
        function("admission/remove_domain", invite, Logs("admission.domain_removed"), json!({ "ws": "{ws}", "rule": "{admitted_domain}" })),
        function("admission/groups", teams, Reads, ws),
        function("admission/map_group", teams, Logs("admission.group_mapped"), json!({ "ws": "{ws}", "input": group })),
        function("admission/take_over_group", teams, Logs("admission.group_taken_over"), mapping.clone()),
        function("admission/unmap_group", teams, Logs("admission.group_unmapped"), mapping),
        function("accounts/admitting_workspaces", SignedIn, Reads, json!({})),
        function("forms/join_by_domain", Who::Verified, Logs("membership.admitted"), json!({ "workspace": "{admitting_workspace}" })),
    ]
}
