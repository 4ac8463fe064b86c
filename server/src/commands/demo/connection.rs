//! An MCP host that Ada has let in by OAuth. It is invented, and nothing holds its tokens.

use anyhow::{Context, Result, anyhow};
use muster_core::{Caller, ClientMetadata, TokenRequest};
use muster_model::Keyed;
use muster_model::oauth::{ConnectionAccess, ConsentChoice};

use super::Story;
use super::people::{Cast, WORKSPACE};
use super::work::APP;

/// The example of RFC 7636.
const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";

pub async fn let_a_host_in(story: &Story, cast: &Cast) -> Result<()> {
    let (muster, ada, anyone) = (&story.muster, &cast.get("Ada")?.caller, Caller::default());
    let client = ClientMetadata {
        client_name: Some("Notebook".into()),
        redirect_uris: vec!["https://notebook.example.com/callback".into()],
        ..Default::default()
    };
    let client = muster.register_oauth_client(&anyone, client).await.map_err(|refusal| anyhow!("{refusal:?}"))?;
    let id = client.client_id.context("registering gives an id")?;
    let query = format!("response_type=code&client_id={id}&code_challenge={CHALLENGE}&code_challenge_method=S256");
    let choice = ConsentChoice {
        workspace: WORKSPACE.into(),
        project_id: Some(muster.project(ada, APP).await?.id.to_string()),
        access: ConnectionAccess::ReadOnly.key().into(),
    };
    let answer: url::Url = muster.grant_oauth_consent(ada, &query, choice).await?.parse()?;
    let exchange = TokenRequest {
        grant_type: Some("authorization_code".into()),
        client_id: Some(id),
        code: answer.query_pairs().find(|(name, _)| name == "code").map(|(_, code)| code.into()),
        code_verifier: Some(VERIFIER.into()),
        ..Default::default()
    };
    muster.issue_oauth_tokens(&anyone, exchange).await.map_err(|refusal| anyhow!("{refusal:?}"))?;
    Ok(())
}
