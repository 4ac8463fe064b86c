//! What comes back, and how.

use serde_json::json;

use super::stored;
use crate::support::{TestApp, column, task_path, text};

#[tokio::test]
async fn a_file_comes_back_as_it_went_and_only_a_raster_image_is_shown_whatever_its_name_says() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (task, plain) = (ada.add_task("Paint").await, "text/plain; charset=utf-8");
    let cases = [
        ("page.html", "<!doctype html><script>alert(1)</script>", plain, "attachment"),
        ("logo.svg", "<svg onload='alert(1)'/>", plain, "attachment"),
        ("not really.png", "<script>alert(1)</script>", plain, "attachment"),
        ("dot.html", "GIF89a\u{1}\0<script>alert(1)</script>", "image/gif", "inline"),
        ("paper.pdf", "%PDF-1.7", "application/pdf", "attachment"),
        ("core", "\u{7f}ELF\0", "application/octet-stream", "attachment"),
        ("empty", "", plain, "attachment"),
    ];
    for (name, bytes, content_type, how) in cases {
        let file = ada.attach(&task, name, bytes).expect(201).await;
        let view = json!([file["name"], file["size"], file["content_type"], file["is_image"]]);
        assert_eq!(view, json!([name, bytes.len(), content_type, how == "inline"]));
        let answer = ada.get(text(&file["url"])).send().await.expect(200);
        assert_eq!((answer.body.as_str(), answer.header("content-type")), (bytes, Some(content_type)));
        assert!(answer.header("content-disposition").unwrap().starts_with(&format!("{how}; filename=\"{name}\"")));
        assert!(answer.header("content-security-policy").unwrap().ends_with("; sandbox"));
        assert_eq!(answer.header("cross-origin-resource-policy"), Some("same-origin"));
        answer.expect_security_headers();
    }
    let pages = ada.pages(&format!("{}/attachments?limit=3", task_path(&task))).await;
    let names: Vec<_> = pages.iter().flat_map(|page| column(page, "name")).map(text).collect();
    assert_eq!(names, cases.map(|(name, ..)| name));

    let awkward = ada.attach(&task, "../\"東\";\\%.txt", "hello").expect(201).await;
    let answer = ada.get(text(&awkward["url"])).send().await;
    let disposition = "attachment; filename=\".._______.txt\"; filename*=UTF-8''.._%22%E6%9D%B1%22%3B_%25.txt";
    assert_eq!(answer.header("content-disposition"), Some(disposition));
    for name in ["a\r\nset-cookie: b", " ", "photo\u{202e}gnp.exe", &"x".repeat(256)] {
        ada.attach(&task, name, "hello").expect_invalid(&["name"]).await;
    }
    let form = ada.request("POST", &format!("{}/attachments?name=a.txt", task_path(&task)));
    form.body("multipart/form-data; boundary=x", "--x\r\n\r\nhello\r\n--x--").expect_error(400, "malformed").await;
    assert!(!ada.read("audit").await.to_string().contains("paper"), "a name is a user's text");

    ada.delete(text(&awkward["url"])).expect(204).await;
    ada.get(text(&awkward["url"])).expect_error(404, "not_found").await;
    assert_eq!(stored(&app).await, (cases.len(), cases.len()));
}

#[tokio::test]
async fn a_repeat_with_the_same_key_stores_nothing_twice_even_beyond_the_limit_for_other_bodies() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (task, once) = (ada.add_task("Paint").await, ada.with_header("idempotency-key", "first"));
    let upload = || once.attach(&task, "large.txt", vec![b'x'; 2 * super::MEBIBYTE + 1]).send();
    let (first, rival) = tokio::join!(upload(), upload());
    let later = upload().await.expect(201);
    assert_eq!(later.header("idempotent-replayed"), Some("true"));
    assert_eq!([first.json(), rival.json()], [later.json(), later.json()]);
    once.attach(&task, "large.txt", "another").expect_invalid(&["Idempotency-Key"]).await;
    assert_eq!(stored(&app).await, (1, 1));
}
