//! The headers of pages.

use crate::support::TestApp;

#[tokio::test]
async fn pages_and_their_redirects_carry_the_security_headers() {
    let (_, ada) = TestApp::acme().await;
    for path in ["/", "/w/acme/members", "/no-such-page"] {
        ada.get(path).send().await.expect_security_headers();
    }
}

#[tokio::test]
async fn a_page_is_compressed_unless_another_site_asked_for_it() {
    let (_, ada) = TestApp::acme().await;
    for (site, encoding) in
        [("same-origin", Some("gzip")), ("none", Some("gzip")), ("same-site", None), ("cross-site", None)]
    {
        let browser = ada.with_header("accept-encoding", "gzip, br").with_header("sec-fetch-site", site);
        assert_eq!(browser.get("/w/acme/members").send().await.expect(200).header("content-encoding"), encoding);
    }
}
