//! OAuth for MCP: what a person is asked, and the connections that come of it.

use serde::{Deserialize, Serialize};

use crate::ids::{ProjectId, TokenId};
use crate::{Error, Permission, Permissions, Timestamp};

/// The consent page, which is OAuth's authorization endpoint.
pub const CONSENT_PATH: &str = "/oauth/authorize";

/// What one consent gave one MCP client.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct McpConnection {
    /// The audit log gives this as the `token_id` of all that is done through the connection.
    pub id: TokenId,
    /// What registering gave the client, or the address of its metadata document.
    pub client_id: String,
    /// What the client called itself.
    pub client_name: String,
    pub redirect_uri: String,
    /// The one project that it reaches.
    pub project_id: Option<ProjectId>,
    pub read_only: bool,
    pub created_at: Timestamp,
    /// To the minute. A refresh counts as a use.
    pub last_used_at: Option<Timestamp>,
    /// When it ends, unless the client refreshes it before.
    pub expires_at: Timestamp,
}

keyed! {
    pub enum ConnectionAccess {
        Full = ("full", "Read and change"),
        ReadOnly = ("read_only", "Read-only"),
    }
}

impl ConnectionAccess {
    /// The list to which the connection's tokens are limited.
    pub fn permissions(self) -> Option<Permissions> {
        let reading = [Permission::MemberRead, Permission::ProjectRead, Permission::RunRead];
        (self == Self::ReadOnly).then(|| Permissions::of(&reading))
    }
}

/// Who gets the code.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Destination {
    /// By its host.
    Site(String),
    /// Whichever has claimed this scheme on the person's device.
    Application(String),
    /// Whichever program listens on a port there.
    ThisComputer,
}

/// What the consent page shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Consent {
    /// With the query to come back to.
    SignInFirst {
        query: String,
    },
    /// There is a way back, with its address, only if the redirect is known to be the client's.
    Refused {
        problem: String,
        way_back: Option<(Destination, String)>,
    },
    Offer(Box<ConsentOffer>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ConsentOffer {
    /// The client's request, which the form sends back.
    pub query: String,
    pub signed_in_as: String,
    pub client_name: String,
    /// The host of its metadata document. Nobody vouches for the name of a client that registered itself.
    pub publisher: Option<String>,
    pub redirect_uri: String,
    pub destination: Destination,
    /// The address that tells the client no.
    pub denial: String,
    pub workspaces: Vec<ConsentWorkspace>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ConsentWorkspace {
    pub slug: String,
    pub name: String,
    pub projects: Vec<(ProjectId, String)>,
    /// Of the assistant that the person already has there for this client.
    pub assistant_name: Option<String>,
    /// Why it cannot be chosen.
    pub refusal: Option<Error>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ConsentChoice {
    pub workspace: String,
    /// Blank for every project that the person reaches.
    pub project_id: Option<String>,
    /// A key of [`ConnectionAccess`].
    pub access: String,
}
