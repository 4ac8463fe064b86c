use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let reader = InProject("project:read");
    let marks = json!({ "ids": ["{inbox_item}"], "read": true, "done": true });
    let (mute, no_mail) = (json!({ "following": false }), json!({ "mode": "off", "time_zone": "Europe/Lisbon" }));
    let link = json!({ "token": "{unsubscribe_token}" });
    let address = json!({ "url": "https://phone.invalid/topic", "format": "text", "items": "waiting" });
    vec![
        rest("GET /me/inbox", 200, SignedIn, Reads),
        rest("POST /me/inbox/read", 200, SignedIn, Unlogged),
        rest("POST /me/inbox/read", 200, Members, Unlogged).with(json!({ "workspace": "{ws}" })),
        rest("POST /me/inbox/mark", 200, SignedIn, Unlogged).with(marks.clone()),
        rest("GET /tasks/{task}/following", 200, reader, Reads),
        rest("PUT /tasks/{task}/following", 200, reader, Unlogged).with(mute.clone()),
        rest("GET /me/mail", 200, SignedIn, Reads),
        rest("PUT /me/mail", 200, SignedIn, Unlogged).with(no_mail.clone()),
        rest("GET /workspaces/{ws}/me/inbox-webhook", 200, Members, Reads),
        rest("PUT /workspaces/{ws}/me/inbox-webhook", 200, Members, Unlogged).with(address.clone()),
        // Nobody in the scene has an address, so there is nothing to delete or to test.
        rest("DELETE /workspaces/{ws}/me/inbox-webhook", 204, Members, Reads),
        rest("POST /workspaces/{ws}/me/inbox-webhook/test", 200, Members, Reads).stopping_at(409),
        rest("GET /auth/unsubscribe/{token}", 303, Anyone, Reads).on("{unsubscribe_token}"),
        rest("POST /auth/unsubscribe/{token}", 200, Anyone, Unlogged).on("{unsubscribe_token}"),

        function("inbox/list", Members, Reads, json!({ "ws": "{ws}", "shows_done": false, "waiting_cursor": null, "cursor": null })),
        function("inbox/mark_read", Members, Unlogged, json!({ "marks": { "workspace": "{ws}" } })),
        function("inbox/mark", SignedIn, Unlogged, json!({ "marks": marks })),
        function("inbox/follow", reader, Unlogged, json!({ "task": "{task}", "input": mute })),
        function("inbox_webhook/read", Members, Reads, json!({ "ws": "{ws}" })),
        function("inbox_webhook/set", Members, Unlogged, json!({ "ws": "{ws}", "input": address })),
        function("inbox_webhook/delete", Members, Reads, json!({ "ws": "{ws}" })),
        function("inbox_webhook/test", Members, Reads, json!({ "ws": "{ws}" })).stopping_at(409),
        function("accounts/choose_mail", SignedIn, Unlogged, json!({ "input": no_mail })),
        function("accounts/is_subscribed", Anyone, Reads, link.clone()),
        function("forms/unsubscribe", Anyone, Unlogged, json!({ "input": link })),
    ]
}
