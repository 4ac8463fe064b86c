//! The plain pages on the way to the identity provider and back. They need no script.

use leptos::prelude::*;
use muster_api::Notice;
use muster_app::Lobby;
use muster_model::ErrorCode;

use super::assets;

pub(super) fn render(notice: Notice<'_>) -> String {
    let (title, text, href, label) = match notice {
        Notice::Leaving { provider_name, url } => {
            ("One moment", format!("You are on your way to {provider_name}."), url, "Continue")
        }
        Notice::Refused { error, way_out } if error.code == ErrorCode::AccountExists => {
            ("You already have an account", error.message.clone(), way_out, "Sign in and link")
        }
        Notice::Refused { error, way_out } => {
            let label = if way_out.starts_with("/login") { "Back to sign-in" } else { "Go back" };
            ("Single sign-on did not work", error.message.clone(), way_out, label)
        }
    };
    let href = href.to_owned();
    let page = view! {
        <html lang="en">
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <meta name="color-scheme" content="light dark" />
                <title>{format!("{title} · Muster")}</title>
                <link rel="icon" type="image/svg+xml" href=format!("{}/favicon.svg", assets::ROOT) />
                <link rel="stylesheet" href=format!("{}/muster.css", assets::ROOT) />
            </head>
            <body>
                <Lobby>
                    <div class="failure">
                        <h1>{title}</h1>
                        <p>{text}</p>
                        <a class="button primary" href=href>
                            {label}
                        </a>
                    </div>
                </Lobby>
            </body>
        </html>
    };
    format!("<!DOCTYPE html>{}", page.to_html())
}
