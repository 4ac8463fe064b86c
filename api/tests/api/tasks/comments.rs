//! Comments, their Markdown and their mentions.

use serde_json::json;

use crate::support::{TestApp, task_path, text};

const REL: &str = " rel=\"external nofollow noopener noreferrer\"";
/// These links are harmless: one has no target, and the other is a relative path, since a scheme cannot hold a `%`.
const HARMLESS_LINKS: [&str; 2] = ["a", "a href=\"java%09script:alert(1)\""];

#[tokio::test]
async fn hostile_markdown_yields_only_harmless_tags_and_links() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task("Paint").await;
    let deep = format!("{} deep", ">".repeat(5000));
    for hostile in [
        "<script>alert(1)</script>",
        "text <img src=x onerror=alert(1)> <svg/onload=alert(1)>",
        "<iframe src=\"https://example.com\"></iframe><style>*{display:none}</style>",
        "<a href=\"javascript:alert(1)\">a</a> <form action=/logout><button>b",
        "[a](javascript:alert(1)) [b](JaVaScRiPt:alert(1)) [c](java&#x09;script:alert(1)) <javascript:alert(1)>",
        "[a](data:text/html,x) [b](vbscript:x) ![c](javascript:alert(1)) [d][ref]\n\n[ref]: javascript:alert(1)",
        "```\"><script>alert(1)</script>\n</code></pre><script>\n```",
        "@Ada<script>alert(1)</script>",
        &deep,
    ] {
        let comment = ada.comment_on(&task, hostile).expect(201).await;
        assert_eq!(comment["body"], hostile);
        let html = text(&comment["body_html"]);
        assert!(html.starts_with('<'), "{html}");
        for tag in html.split('<').skip(1).map(|rest| rest.split_once('>').unwrap().0.trim_start_matches('/')) {
            let is_harmless = ["p", "br", "a", "pre", "code", "span", "blockquote"].contains(&tag)
                || ["pre tabindex=\"0\"", "span class=\"mention\""].contains(&tag)
                || tag.strip_suffix(REL).is_some_and(|link| HARMLESS_LINKS.contains(&link));
            assert!(is_harmless, "{hostile:.100} became <{tag}>");
        }
    }
}

#[tokio::test]
async fn ordinary_markdown_is_rendered_and_an_image_is_only_a_link() {
    let (_, ada) = TestApp::acme_with_site().await;
    let body = "**Bold** `a<b` ![plan](https://example.com/plan.png '\" onclick=\"x')";
    let comment = ada.comment_on(&ada.add_task("Paint").await, body).expect(201).await;
    let html = text(&comment["body_html"]);
    for part in ["<strong>Bold</strong>", "<code>a&lt;b</code>", "<a href=\"https://example.com/plan.png\"", "noopener"]
    {
        assert!(html.contains(part), "{html}");
    }
    assert!(!html.contains("<img") && !html.contains("onclick=\""), "{html}");
}

#[tokio::test]
async fn a_table_keeps_the_alignment_of_its_columns_without_an_inline_style() {
    let (_, ada) = TestApp::acme_with_site().await;
    let body = "| Item | Size | Price |\n|---|:-:|--:|\n| Paint | L | 12 |";
    let comment = ada.comment_on(&ada.add_task("Paint").await, body).expect(201).await;
    let html = text(&comment["body_html"]);
    for part in ["<th align=\"right\">Price", "<td>Paint", "<td align=\"center\">L", "<td align=\"right\">12"] {
        assert!(html.contains(part), "{html}");
    }
}

#[tokio::test]
async fn only_the_author_edits_a_comment_and_only_they_or_an_owner_delete_it() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (author, editor) = (ada.bring_in("Bo", "contributor").await, ada.bring_in("Cy", "editor").await);
    let (task, other_task) = (ada.add_task("Paint").await, ada.add_task("Sand").await);
    for deleter in [&author, &ada] {
        let comment = author.comment_on(&task, "First").expect(201).await;
        let under = |task| format!("{}/comments/{}", task_path(task), text(&comment["id"]));
        let edit = json!({ "body": "Second" });
        ada.patch(&under(&task), edit.clone()).expect_error(403, "insufficient_role").await;
        editor.delete(&under(&task)).expect_error(403, "insufficient_role").await;
        ada.delete(&under(&other_task)).expect_error(404, "not_found").await;
        assert_eq!(author.patch(&under(&task), edit).expect(200).await["body"], "Second");
        deleter.delete(&under(&task)).expect(204).await;
    }
    assert!(ada.listed(&format!("{}/comments", task_path(&task)), "body").await.is_empty());
}

#[tokio::test]
async fn a_mention_reaches_the_one_reader_whom_it_names() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, bo_lee) = (ada.admit("Bo", "viewer").await, ada.admit("Lee", "member").await);
    bo_lee.patch("me", json!({ "display_name": "Bo Lée" })).expect(200).await;
    let (guest, suspended) = (ada.admit("Gus", "guest").await, ada.admit("Cy", "member").await);
    ada.set_status(&suspended, "suspended").expect(200).await;
    let task = ada.add_task("Paint").await;

    for (body, named) in [
        ("Thanks, @bo!", vec![bo.id.as_str()]),
        ("@Bo Lee, and again @Bo Lée", vec![&bo_lee.id]),
        (&format!("@{}", bo.id), vec![&bo.id]),
        ("`@Bo`, mail@bo.example.com, @Bob, @Ada", vec![]),
        (&format!("@Gus @Cy @{} @{}", guest.id, suspended.id), vec![]),
    ] {
        ada.comment_on(&task, body).expect(201).await;
        // Read from the table, since an inbox would hide an item that should never have been made.
        assert_eq!(app.database.run("DELETE FROM inbox RETURNING member_id").await, named, "{body}");
    }
}

#[tokio::test]
async fn a_comment_of_sparse_tables_is_kept_whole_and_shown_as_typed() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task("Paint").await;
    let body = ("|a".repeat(512) + "|\n" + &"|-".repeat(512) + "|\n" + &"a\n".repeat(512) + "\n").repeat(64);
    let posted = ada.comment_on(&task, &body).expect(201).await;
    let listed = ada.get(&format!("{}/comments", task_path(&task))).expect(200).await;
    for comment in [&posted, &listed["items"][0]] {
        assert!(comment["body"] == body);
        assert!(comment["body_html"] == format!("<pre tabindex=\"0\">\n{body}</pre>"));
    }
}

#[tokio::test]
async fn a_page_of_long_comments_ends_early_and_its_cursor_leads_to_all_the_rest() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task("Paint").await;
    // The third is larger than a page by itself.
    let bodies = ["a".repeat(200_000), "b".repeat(100_000), "é".repeat(200_000), "d".into(), "e".into()];
    for body in &bodies {
        ada.comment_on(&task, body).expect(201).await;
    }
    let (mut pages, mut cursor) = (Vec::new(), Some(String::new()));
    while let Some(after) = cursor {
        let page = ada.get(&format!("{}/comments?cursor={after}", task_path(&task))).expect(200).await;
        let initial = |comment: &serde_json::Value| text(&comment["body"]).chars().next().unwrap();
        pages.push(page["items"].as_array().unwrap().iter().map(initial).collect::<String>());
        cursor = page["next_cursor"].as_str().map(str::to_owned);
    }
    assert_eq!(pages, ["a", "b", "é", "de"]);
}
