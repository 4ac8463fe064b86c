use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, assign, manage) = (Holders("member:read"), Holders("role:assign"), Holders("member:manage"));
    let (demotion, suspension) = (json!({ "role": "viewer" }), json!({ "status": "suspended" }));
    let many = "POST /workspaces/{ws}/members/bulk";
    let demotions = json!({ "member_ids": ["{selected}"], "role": "viewer" });
    vec![
        rest("GET /workspaces/{ws}/members", 200, read, Reads),
        rest("GET /workspaces/{ws}/access-review", 200, manage, Reads),
        rest("GET /workspaces/{ws}/members/{member}", 200, read, Reads),
        rest("GET /workspaces/{ws}/members/{member}/access", 200, read, Reads),
        rest("PATCH /workspaces/{ws}/members/{member}", 200, assign, Logs("membership.role_changed")).with(demotion.clone()),
        rest("PATCH /workspaces/{ws}/members/{member}", 200, manage, Logs("membership.suspended")).with(suspension.clone()),
        rest("DELETE /workspaces/{ws}/members/{member}", 204, manage, Logs("membership.removed")),
        rest("PATCH /workspaces/{ws}/members/{member}", 200, manage, Logs("membership.expiry_changed")).with(json!({ "expires_at": "{tomorrow}" })),
        rest("GET /workspaces/{ws}/members/{member}/impact", 200, manage, Reads),
        rest("GET /workspaces/{ws}/members/{member}/access-changes", 200, Holders("audit:read"), Reads),
        rest("GET /workspaces/{ws}/access/export", 200, Holders("audit:read"), Reads),
        rest(many, 200, assign, Logs("membership.role_changed")).with(demotions.clone()),
        rest(many, 200, Holders("team:manage"), Logs("team.member_added")).with(json!({ "member_ids": ["{selected}"], "team_id": "{team}" })),
        rest(many, 200, manage, Logs("membership.removed")).with(json!({ "member_ids": ["{selected}"], "remove": true })),

        function("members/access", read, Reads, json!({ "ws": "{ws}", "member": "{member}", "scope": {} })),
        function("access_changes/of_member", Holders("audit:read"), Reads, json!({ "ws": "{ws}", "member": "{member}", "period": {}, "cursor": null })),
        function("history/try_moment", Members, Reads, json!({ "ws": "{ws}" })),
        function("members/impact", assign, Reads, json!({ "ws": "{ws}", "member": "{member}", "proposal": demotion })),
        function("members/joint_impact", Members, Reads, json!({ "ws": "{ws}", "members": ["{selected}"], "proposal": {} })),
        function("members/change_many", assign, Logs("membership.role_changed"), json!({ "ws": "{ws}", "change": demotions })),
        function("members/list", read, Reads, json!({ "ws": "{ws}", "filter": { "q": "ada" }, "cursor": null, "invitations_cursor": null })),
        function("members/update", assign, Logs("membership.role_changed"), json!({ "ws": "{ws}", "member": "{member}", "change": demotion })),
        function("members/update", manage, Logs("membership.suspended"), json!({ "ws": "{ws}", "member": "{member}", "change": suspension })),
        function("members/remove", manage, Logs("membership.removed"), json!({ "ws": "{ws}", "member": "{member}" })),
        function("members/review", manage, Reads, json!({ "ws": "{ws}", "cursor": null })),
        function("members/has_several_owners", read, Reads, json!({ "ws": "{ws}" })),
        function("members/find", read, Reads, json!({ "among": { "workspace": "{ws}" }, "q": "ada" })),
    ]
}
