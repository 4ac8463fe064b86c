//! How a server function is called: JSON in a POST, and JSON back.
//!
//! Leptos' own protocol does the same, but the WASM then holds a copy of all its sending and waiting for each function.

use futures::FutureExt;
use futures::future::BoxFuture;
use http::Method;
use leptos::server_fn::client::Client;
use leptos::server_fn::client::browser::BrowserClient;
use leptos::server_fn::codec::Json;
use leptos::server_fn::error::{FromServerFnError, ServerFnErrorErr};
use leptos::server_fn::request::ClientReq;
use leptos::server_fn::request::browser::BrowserRequest;
use leptos::server_fn::response::ClientRes;
use leptos::server_fn::server::Server;
use leptos::server_fn::{Bytes, Http, Protocol};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::once;
use super::outcome::{Failure, Outcome};

const JSON: &str = "application/json";

pub struct Call;

impl<Input, Output, C, S> Protocol<Input, Output, C, S, Failure> for Call
where
    Input: Serialize,
    Output: DeserializeOwned,
    C: Client<Failure>,
    S: Server<Failure>,
    Http<Json, Json>: Protocol<Input, Output, C, S, Failure>,
{
    const METHOD: Method = Method::POST;

    fn run_server<F, Fut>(request: S::Request, function: F) -> impl Future<Output = Outcome<S::Response>> + Send
    where
        F: Fn(Input) -> Fut + Send,
        Fut: Future<Output = Outcome<Output>> + Send,
    {
        Http::<Json, Json>::run_server(request, function)
    }

    fn run_client(path: &str, input: Input) -> impl Future<Output = Outcome<Output>> + Send {
        post(path, serde_json::to_string(&input)).map(|answer| serde_json::from_slice(&answer?).map_err(unreadable))
    }
}

#[inline(never)]
fn post(path: &str, body: serde_json::Result<String>) -> BoxFuture<'_, Outcome<Bytes>> {
    Box::pin(async move {
        let body = body.map_err(unreadable)?;
        let key = once::is_changing().then(|| once::key_for(format!("{path} {body}")));
        let outcome = exchange(path, body, key.as_deref()).await;
        key.inspect(|key| once::close(key, outcome.as_ref().err().map(|failure| failure.0.code.status())));
        outcome
    })
}

async fn exchange(path: &str, body: String, key: Option<&str>) -> Outcome<Bytes> {
    let request = <BrowserRequest as ClientReq<Failure>>::try_new_post(path, JSON, JSON, body)?;
    key.inspect(|key| request.headers().set("Idempotency-Key", key));
    let response = <BrowserClient as Client<Failure>>::send(request).await?;
    let (status, bytes) =
        (ClientRes::<Failure>::status(&response), ClientRes::<Failure>::try_into_bytes(response).await?);
    if status < 400 { Ok(bytes) } else { Err(Failure::de(bytes)) }
}

#[inline(never)]
fn unreadable(_: serde_json::Error) -> Failure {
    Failure::from_server_fn_error(ServerFnErrorErr::Deserialization(String::new()))
}
