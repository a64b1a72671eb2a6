//! The protocol's life cycle, the open songs, and which method does what.

use std::collections::HashMap;

use gen_lsp_types::{
    CompletionOptions, DidCloseTextDocumentParams, DocumentSymbolParams, Full, InitializeResult,
    InlayHintParams, LogMessageNotification, LogMessageParams, LspNotificationMethod,
    LspRequestMethod, MessageType, PositionEncodingKind, PublishDiagnosticsNotification,
    PublishDiagnosticsParams, RenameParams, SemanticTokensOptions, SemanticTokensParams,
    ServerCapabilities, ServerInfo, TextDocumentContentChangeWholeDocument, TextDocumentIdentifier,
    TextDocumentPositionParams, TextDocumentSyncKind, TextDocumentSyncOptions, Uri,
};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::open_song::OpenSong;
use super::{completion, hover, lanes, rename, semantic_tokens, symbols};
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
    songs: HashMap<Uri, OpenSong>,
}

type RequestError = (ErrorCode, String);

/// The parameters of `didOpen` and `didChange`. The protocol's own types insist on a language and
/// a version, and a song is served without either.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SyncParams {
    text_document: SyncedDocument,
    #[serde(default)]
    content_changes: Vec<TextDocumentContentChangeWholeDocument>,
}

#[derive(Deserialize)]
struct SyncedDocument {
    uri: Uri,
    version: Option<i32>,
    text: Option<String>,
}

impl Server {
    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    pub fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        use LspRequestMethod::{Initialize, Shutdown};
        let outcome = match (self.phase, LspRequestMethod::from(method.as_str())) {
            (Phase::Waiting, Initialize) => {
                self.phase = Phase::Serving;
                Ok(Response::new_ok(id.clone(), capabilities()))
            }
            (Phase::Waiting, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into()))
            }
            (Phase::ShutDown, _) => {
                Err((ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`".into()))
            }
            (_, Initialize) => {
                Err((ErrorCode::InvalidRequest, "`initialize` may come only once".into()))
            }
            (_, Shutdown) => {
                self.phase = Phase::ShutDown;
                self.songs.clear();
                Ok(Response::new_ok(id.clone(), ()))
            }
            (_, method) => self.answer_query(id.clone(), method, &params),
        };
        outcome.unwrap_or_else(|(code, cause)| Response::new_err(id, code as i32, cause))
    }

    fn answer_query(
        &self,
        id: RequestId,
        method: LspRequestMethod,
        params: &Value,
    ) -> Result<Response, RequestError> {
        Ok(match method {
            LspRequestMethod::TextDocumentCompletion => {
                let (song, at) = self.cursor(parse(params)?)?;
                Response::new_ok(id, completion::list(song, at))
            }
            LspRequestMethod::TextDocumentHover => {
                let (song, at) = self.cursor(parse(params)?)?;
                Response::new_ok(id, hover::at(song, at))
            }
            LspRequestMethod::TextDocumentDefinition => {
                let (song, at) = self.cursor(parse(params)?)?;
                Response::new_ok(id, symbols::definition(song, at))
            }
            LspRequestMethod::TextDocumentRename => {
                let RenameParams { text_document_position_params, new_name, .. } = parse(params)?;
                let (song, at) = self.cursor(text_document_position_params)?;
                let edit =
                    rename::at(&Vec::from_iter(self.songs.values()), song, at, new_name.trim());
                Response::new_ok(id, edit.map_err(|cause| (ErrorCode::RequestFailed, cause))?)
            }
            LspRequestMethod::TextDocumentDocumentSymbol => {
                let DocumentSymbolParams { text_document, .. } = parse(params)?;
                Response::new_ok(id, symbols::all(self.song(text_document)?))
            }
            LspRequestMethod::TextDocumentSemanticTokensFull => {
                let SemanticTokensParams { text_document, .. } = parse(params)?;
                Response::new_ok(id, semantic_tokens::all(self.song(text_document)?))
            }
            LspRequestMethod::TextDocumentInlayHint => {
                let InlayHintParams { text_document, range, .. } = parse(params)?;
                let song = self.song(text_document)?;
                let within = song.offset(range.start)..=song.offset(range.end);
                Response::new_ok(id, lanes::hints(song, within))
            }
            other => {
                let cause = format!("no method {}", quoted(other.as_str()));
                return Err((ErrorCode::MethodNotFound, cause));
            }
        })
    }

    fn song(
        &self,
        TextDocumentIdentifier { uri }: TextDocumentIdentifier,
    ) -> Result<&OpenSong, RequestError> {
        self.songs.get(&uri).ok_or((ErrorCode::InvalidParams, format!("{uri} is not open")))
    }

    /// The song that a request is about, and the cursor's offset in its text.
    fn cursor(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<(&OpenSong, usize), RequestError> {
        let song = self.song(params.text_document)?;
        Ok((song, song.offset(params.position)))
    }

    /// A notification cannot be refused, so a bad one goes to the editor's log.
    pub fn handle(&mut self, Notification { method, params }: Notification) -> Option<Message> {
        if self.phase != Phase::Serving {
            return None;
        }
        self.sync(method.as_str().into(), &params).unwrap_or_else(|(_, cause)| {
            let message = format!("{method}: {cause}");
            let entry = LogMessageParams { kind: MessageType::Error, message };
            Some(notification::<LogMessageNotification>(entry))
        })
    }

    /// Keeps the open songs as the editor has them, and gives the diagnostics of one that changed.
    fn sync(
        &mut self,
        method: LspNotificationMethod,
        params: &Value,
    ) -> Result<Option<Message>, RequestError> {
        match method {
            LspNotificationMethod::TextDocumentDidOpen
            | LspNotificationMethod::TextDocumentDidChange => {
                let SyncParams { text_document, mut content_changes } = parse(params)?;
                let SyncedDocument { uri, version, text } = text_document;
                let text = content_changes.pop().map(|change| change.text).or(text);
                let text = text.ok_or((ErrorCode::InvalidParams, "it has no `text`".into()))?;
                let song = OpenSong::new(uri.clone(), version, text);
                let diagnostics = publish(song.diagnostics());
                self.songs.insert(uri, song);
                Ok(Some(diagnostics))
            }
            LspNotificationMethod::TextDocumentDidClose => {
                let uri = parse::<DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.songs.remove(&uri);
                let none = PublishDiagnosticsParams { uri, version: None, diagnostics: Vec::new() };
                Ok(Some(publish(none)))
            }
            _ => Ok(None),
        }
    }

    /// New diagnostics for each song whose samples, banks or included files have changed, come or gone.
    pub fn follow_files(&mut self) -> Vec<Message> {
        let songs = self.songs.values_mut();
        songs.filter_map(|song| song.follow_files().then(|| publish(song.diagnostics()))).collect()
    }
}

fn notification<N: gen_lsp_types::Notification>(params: N::Params) -> Message {
    Notification::new(N::METHOD.as_str().into(), params).into()
}

fn publish(diagnostics: PublishDiagnosticsParams) -> Message {
    notification::<PublishDiagnosticsNotification>(diagnostics)
}

fn parse<T: DeserializeOwned>(params: &Value) -> Result<T, RequestError> {
    T::deserialize(params)
        .map_err(|error| (ErrorCode::InvalidParams, format!("in the parameters: {error}")))
}

fn capabilities() -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::Full),
        ..Default::default()
    };
    let completion = CompletionOptions {
        trigger_characters: Some([".", "=", "'"].map(String::from).into()),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: semantic_tokens::legend(),
        full: Some(Full::Bool(true)),
        ..Default::default()
    };
    let capabilities = ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        completion_provider: Some(completion),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        rename_provider: Some(true.into()),
        document_symbol_provider: Some(true.into()),
        inlay_hint_provider: Some(true.into()),
        semantic_tokens_provider: Some(tokens.into()),
        ..Default::default()
    };
    let version = Some(env!("CARGO_PKG_VERSION").into());
    InitializeResult {
        capabilities,
        server_info: Some(ServerInfo { name: "squelch".into(), version }),
    }
}
