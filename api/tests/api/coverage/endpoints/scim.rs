use super::*;

/// The routes under `/scim/v2` take none of these callers, and have their table in `coverage::scim`.
#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (owners, role) = (Who::Owners, json!({ "role": "viewer" }));
    let link = |team, is_linked| json!({ "ws": "{ws}", "team": team, "is_linked": is_linked });
    vec![
        rest("GET /workspaces/{ws}/scim-tokens", 200, owners, Reads),
        rest("POST /workspaces/{ws}/scim-tokens", 201, owners, Logs("scim.token_minted")).with(role.clone()),
        rest("DELETE /workspaces/{ws}/scim-tokens/{scim_token}", 204, owners, Logs("scim.token_revoked")),
        rest("GET /workspaces/{ws}/scim-teams", 200, owners, Reads),
        rest("PUT /workspaces/{ws}/scim-teams/{team}", 200, owners, Logs("scim.team_linked")),
        rest("DELETE /workspaces/{ws}/scim-teams/{team}", 204, owners, Logs("scim.team_unlinked")).on("{scim_team}"),

        function("scim/setup", owners, Reads, json!({ "ws": "{ws}" })),
        function("scim/make_token", owners, Logs("scim.token_minted"), json!({ "ws": "{ws}", "input": role })),
        function("scim/revoke_token", owners, Logs("scim.token_revoked"), json!({ "ws": "{ws}", "token": "{scim_token}" })),
        function("scim/link_team", owners, Logs("scim.team_linked"), link("{team}", true)),
        function("scim/link_team", owners, Logs("scim.team_unlinked"), link("{scim_team}", false)),
    ]
}
