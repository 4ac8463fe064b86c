//! Images and links that name attachments.

use super::*;

fn rendered(text: &str) -> String {
    let attachments = Arc::new(Attachments::from([("att_map".to_owned(), true), ("att_notes".to_owned(), false)]));
    let html = render_in(&text.replace("~/", "/api/v1/attachments/"), &Context { attachments, ..context() });
    html.replace(&format!(" rel=\"{LEADS_OUTSIDE}\""), "").replace("/api/v1/attachments/", "~/")
}

#[test]
fn only_an_attached_image_that_the_reader_may_have_is_shown() {
    let map = "<img src=\"~/att_map\" alt=\"The &quot;map&quot; #1\" loading=\"lazy\">";
    let link = |address: &str| format!("<a href=\"{address}\">a</a>");
    for (text, html) in [
        ("![The \"*map*\" #1](~/att_map)", format!("<a href=\"~/att_map\">{map}</a>")),
        ("[![The \"map\" #1](~/att_map)](/next)", format!("<a href=\"/next\">{map}</a>")),
        ("[a](~/att_map)", link("~/att_map")),
        ("![a](~/att_notes)", link("~/att_notes")),
        ("![<b>](~/att_gone) b", "<span class=\"absent-file\">&lt;b&gt;</span> b".to_owned()),
        ("[a](~/att_gone)", "<span class=\"absent-file\">a</span>".to_owned()),
        ("![a](https://example.com~/att_map)", link("https://example.com~/att_map")),
        ("![a](//example.com~/att_map)", link("//example.com~/att_map")),
        ("![a](~/att_map/../../me)", link("~/att_map/../../me")),
        ("`![a](~/att_map)`", "<code>![a](~/att_map)</code>".to_owned()),
    ] {
        assert_eq!(rendered(text), format!("<p>{html}</p>\n"), "{text}");
    }
    assert!(!rendered("a <img src=\"~/att_map\">").contains("<img"));
    assert_eq!(render("![a](/api/v1/attachments/att_map)"), "<p><span class=\"absent-file\">a</span></p>\n");
}
