//! The pages of projects, agents and teams follow the same rules as their endpoints.

use super::table::callers::{Caller, OWNER};
use super::table::endpoint::Who::{Anyone, Holders, InProject, Members, Visitors};
use super::table::endpoint::{Effect, Endpoint, Who, rest};
use super::table::endpoints;
use super::table::project::Visibility;
use super::table::rules::refusal;
use super::table::scene::Scene;

/// A page, as the server renders it.
fn page(path: &str, who: Who) -> Endpoint {
    Endpoint { route: format!("GET {path}"), path: path.to_owned(), ..rest("GET /", 200, who, Effect::Reads) }
}

fn pages() -> Vec<Endpoint> {
    let tabs = [
        "",
        "/tasks",
        "/tasks/{number}",
        "/queue",
        "/automation",
        "/import",
        "/goals",
        "/goals/{goal}",
        "/knowledge",
        "/knowledge/{key}",
        "/knowledge-history/{key}",
        "/members",
        "/activity",
        "/settings",
    ];
    let mut pages = tabs.map(|tab| page(&format!("/w/{{ws}}/p/{{project}}{tab}"), InProject("project:read"))).to_vec();
    pages.extend([
        page("/forgot", Anyone),
        page("/account/security", Who::SignedIn),
        page("/w/{ws}/members/{member}", Holders("member:read")),
        page("/w/{ws}/members/{member}/changes", Holders("audit:read")),
        page("/w/{ws}/roles", Holders("member:read")),
        page("/w/{ws}/teams", Holders("member:read")),
        page("/w/{ws}/teams/{team}", Holders("member:read")),
        page("/w/{ws}/agents", Members),
        page("/w/{ws}/tasks", Members),
        page("/w/{ws}/views", Members),
        page("/w/{ws}/approvals", Members),
        page("/w/{ws}/agents/{agent}", Holders("member:read")),
        page("/w/{ws}/p/{project}/audit", InProject("project:audit")),
        page("/w/{ws}/p/{project}/members/changes", InProject("project:audit")),
        page("/p/{ws}/{project}", Visitors),
        page("/p/{ws}/{project}/knowledge/{key}", Visitors),
    ]);
    pages
}

async fn check_every_reader(visibility: Visibility) {
    let scene = Scene::with(visibility).await;
    for page in pages() {
        let visits = async {
            for caller in
                scene.callers_of(&page).filter(|caller| !matches!(caller, Caller::BadToken | Caller::Bearer(_)))
            {
                let answer = scene.call(caller, &page).send().await;
                let (status, about) = (answer.status, format!("{} as {caller:?}", page.route));
                match refusal(&page, caller, visibility).map_or(200, |(status, _)| status) {
                    401 => assert!(
                        answer.header("location").is_some_and(|to| to.starts_with("/login?next=")),
                        "{about}: {status}"
                    ),
                    expected => assert_eq!((status, answer.markup().contains("<h1")), (expected, true), "{about}"),
                }
            }
        };
        scene.app.database.unchanged_by(&page.route, visits).await;
    }
}

#[tokio::test]
async fn each_page_of_a_workspace_project_has_the_status_that_its_reader_earns() {
    check_every_reader(Visibility::Workspace).await;
}

#[tokio::test]
async fn each_page_of_a_private_but_public_project_has_the_status_that_its_reader_earns() {
    check_every_reader(Visibility::Public).await;
}

#[tokio::test]
async fn a_scim_token_opens_no_page_and_is_no_visitor() {
    let scene = Scene::set().await;
    let bearer = format!("Bearer {}", scene.owner.directory("admin").await.token);
    let call = |row: &Endpoint| scene.call_with(OWNER, row, |client| client.with_header("authorization", &bearer));
    let rows = [pages(), endpoints::all(), vec![page("/scim/v20", Anyone)]].concat();
    scene.expect_errors(rows.iter().map(call), 401, "unauthenticated").await;
}
