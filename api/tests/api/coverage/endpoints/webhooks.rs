use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let manage = Holders("webhook:manage");
    // No name under `invalid` is looked up, so nothing leaves this machine.
    let webhook = json!({ "url": "https://new.invalid/in", "events": ["goal.ended"], "format": "slack" });
    let that_one = json!({ "ws": "{ws}", "webhook": "{webhook}" });
    vec![
        rest("GET /workspaces/{ws}/webhooks", 200, manage, Reads),
        rest("POST /workspaces/{ws}/webhooks", 201, manage, Logs("webhook.created")).with(webhook.clone()),
        rest("GET /workspaces/{ws}/webhooks/{webhook}", 200, manage, Reads),
        rest("PATCH /workspaces/{ws}/webhooks/{webhook}", 200, manage, Logs("webhook.updated")).with(webhook.clone()),
        rest("DELETE /workspaces/{ws}/webhooks/{webhook}", 204, manage, Logs("webhook.deleted")),
        rest("POST /workspaces/{ws}/webhooks/{webhook}/rotate", 200, manage, Logs("webhook.rotated")),
        rest("POST /workspaces/{ws}/webhooks/{webhook}/test", 200, manage, Unlogged),
        rest("GET /workspaces/{ws}/webhooks/{webhook}/deliveries", 200, manage, Reads),
        rest("POST /workspaces/{ws}/webhooks/{webhook}/deliveries/{delivery}/resend", 200, manage, Unlogged),

        function("webhooks/list", manage, Reads, json!({ "ws": "{ws}" })),
        function("webhooks/read", manage, Reads, that_one.clone()),
        function("webhooks/create", manage, Logs("webhook.created"), json!({ "ws": "{ws}", "input": webhook })),
        function("webhooks/update", manage, Logs("webhook.updated"), json!({ "ws": "{ws}", "webhook": "{webhook}", "input": webhook })),
        function("webhooks/rotate", manage, Logs("webhook.rotated"), that_one.clone()),
        function("webhooks/test", manage, Unlogged, that_one.clone()),
        function("webhooks/resend", manage, Unlogged, json!({ "ws": "{ws}", "webhook": "{webhook}", "delivery": "{delivery}" })),
        function("webhooks/delete", manage, Logs("webhook.deleted"), that_one),
    ]
}
