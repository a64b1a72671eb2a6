//! The protocol's life cycle, the open songs, and which method does what.

use std::collections::HashMap;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::source::{Range, Source};
use super::{completion, hover, lanes, meaning, structure};
use crate::text::quoted;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Waiting,
    Serving,
    ShutDown,
}

#[derive(Default)]
pub struct Server {
    phase: Phase,
    /// By URI.
    songs: HashMap<String, Source>,
}

type Refusal = (ErrorCode, String);

impl Server {
    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    pub fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let outcome = match (self.phase, method.as_str()) {
            (Phase::Waiting, "initialize") => {
                self.phase = Phase::Serving;
                Ok(introduction())
            }
            (Phase::Waiting, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into()))
            }
            (Phase::ShutDown, _) => {
                Err((ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`".into()))
            }
            (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, "`initialize` may come only once".into()))
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.songs.clear();
                Ok(Value::Null)
            }
            _ => self.look_up(&method, &params),
        };
        match outcome {
            Ok(result) => Response::new_ok(id, result),
            Err((code, cause)) => Response::new_err(id, code as i32, cause),
        }
    }

    fn look_up(&self, method: &str, params: &Value) -> Result<Value, Refusal> {
        let source = || {
            let uri: String = field(params, "/textDocument/uri")?;
            self.songs.get(&uri).ok_or((ErrorCode::InvalidParams, format!("{uri} is not open")))
        };
        let at = || Ok::<_, Refusal>(source()?.offset(field(params, "/position")?));
        Ok(match method {
            "textDocument/completion" => completion::list(source()?, at()?),
            "textDocument/hover" => json!(hover::at(source()?, at()?)),
            "textDocument/definition" => json!(structure::definition(source()?, at()?)),
            "textDocument/documentSymbol" => structure::symbols(source()?),
            "textDocument/semanticTokens/full" => structure::colours(source()?),
            "textDocument/inlayHint" => {
                let Range { start, end } = field(params, "/range")?;
                lanes::hints(source()?, source()?.offset(start)..=source()?.offset(end))
            }
            _ => return Err((ErrorCode::MethodNotFound, format!("no method {}", quoted(method)))),
        })
    }

    /// A notification cannot be refused, so a bad one goes to the editor's log.
    pub fn take_note(&mut self, Notification { method, params }: Notification) -> Option<Message> {
        if self.phase != Phase::Serving {
            return None;
        }
        self.keep_in_step(&method, &params).unwrap_or_else(|(_, cause)| {
            let entry = json!({ "type": 1, "message": format!("{method}: {cause}") });
            Some(Notification::new("window/logMessage".into(), entry).into())
        })
    }

    fn keep_in_step(&mut self, method: &str, params: &Value) -> Result<Option<Message>, Refusal> {
        let uri = || field::<String>(params, "/textDocument/uri");
        let text = match method {
            "textDocument/didOpen" => field(params, "/textDocument/text")?,
            "textDocument/didChange" => {
                let changes = params["contentChanges"].as_array().map_or(0, Vec::len);
                field(params, &format!("/contentChanges/{}/text", changes.saturating_sub(1)))?
            }
            "textDocument/didClose" => {
                self.songs.remove(&uri()?);
                return Ok(Some(publish(json!({ "uri": uri()?, "diagnostics": [] }))));
            }
            _ => return Ok(None),
        };
        let source = Source::new(uri()?, params["textDocument"]["version"].as_i64(), text);
        let diagnostics = publish(source.diagnostics());
        self.songs.insert(uri()?, source);
        Ok(Some(diagnostics))
    }

    /// New diagnostics for each song whose samples or banks have changed, come or gone.
    pub fn follow_files(&mut self) -> Vec<Message> {
        let songs = self.songs.values_mut();
        songs.filter_map(|song| song.follow_files().then(|| publish(song.diagnostics()))).collect()
    }
}

fn publish(diagnostics: Value) -> Message {
    Notification::new("textDocument/publishDiagnostics".into(), diagnostics).into()
}

fn field<T: DeserializeOwned>(params: &Value, pointer: &str) -> Result<T, Refusal> {
    T::deserialize(params.pointer(pointer).unwrap_or(&Value::Null))
        .map_err(|error| (ErrorCode::InvalidParams, format!("at {pointer}: {error}")))
}

fn introduction() -> Value {
    const WHOLE_TEXT: u8 = 1;
    json!({
        "serverInfo": { "name": "squelch", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": WHOLE_TEXT },
            "completionProvider": { "triggerCharacters": [".", "="] },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "inlayHintProvider": true,
            "semanticTokensProvider": {
                "legend": { "tokenTypes": meaning::TOKEN_TYPES, "tokenModifiers": [] },
                "full": true,
            },
        },
    })
}
