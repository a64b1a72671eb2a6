//! An editor's side of the protocol, sharing no code with the server.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::common::Folder;

pub struct Client {
    pub folder: Folder,
    pub uri: String,
    pub capabilities: Value,
    pub text: String,
    server: Child,
    output: BufReader<ChildStdout>,
    sent: u32,
}

impl Client {
    /// Before `initialize`.
    pub fn start() -> Self {
        let folder = Folder::default();
        let mut command = folder.command("lsp --stdio");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let path = folder.path("my%20s%C3%B6ngs/jam.acid").to_str().unwrap().replace('\\', "/");
        let uri = format!("file:///{}", path.trim_start_matches('/'));
        Self {
            folder,
            uri,
            capabilities: Value::Null,
            text: String::new(),
            server,
            output,
            sent: 0,
        }
    }

    pub fn new() -> Self {
        let mut client = Self::start();
        let mut reply = client.request("initialize", json!({ "capabilities": {} }));
        client.capabilities = reply["result"]["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn with(text: &str) -> Self {
        let mut client = Self::new();
        client.open(text);
        client
    }

    pub fn send_raw(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: impl AsRef<[u8]>) {
        let header = format!("Content-Length: {}\r\n\r\n", body.as_ref().len());
        self.send_raw(&[header.as_bytes(), body.as_ref()].concat());
    }

    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.output.read_line(&mut header).unwrap() > 0, "died on {:?}", self.text);
        }
        let length = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
        let mut body = vec![0; length];
        self.output.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        assert_eq!(message["jsonrpc"], "2.0");
        message
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.sent += 1;
        let id = self.sent;
        self.send(
            json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string(),
        );
        let response = self.receive();
        assert_eq!(response["id"], id, "{response}");
        response
    }

    /// Gives the diagnostics.
    pub fn open(&mut self, text: &str) -> Vec<Value> {
        self.text = text.into();
        let song = json!({ "uri": self.uri, "languageId": "acid", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": song }));
        self.diagnostics()
    }

    pub fn diagnostics(&mut self) -> Vec<Value> {
        let note = self.receive();
        assert_eq!(note["method"], "textDocument/publishDiagnostics");
        assert_eq!(note["params"]["uri"], self.uri);
        note["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// The result of a `textDocument/` request about the open song.
    pub fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri });
        let response = self.request(&format!("textDocument/{method}"), params);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    /// Opens a song, and asks about the place of the `‸` in it.
    pub fn ask_at_caret(&mut self, method: &str, marked: &str) -> Value {
        let (before, after) = marked.split_once('‸').unwrap();
        self.open(&format!("{before}{after}"));
        let lines = lines(before);
        let position = position(lines.len() - 1, lines[lines.len() - 1].len());
        self.ask(method, json!({ "position": position }))
    }

    pub fn hints(&mut self, first_line: usize, end_line: usize) -> Vec<Value> {
        let range = json!({ "start": position(first_line, 0), "end": position(end_line, 0) });
        self.ask("inlayHint", json!({ "range": range })).as_array().unwrap().clone()
    }

    /// The text in a range of one line.
    pub fn covered(&self, range: &Value) -> String {
        let number = |end: &str, key: &str| range[end][key].as_u64().unwrap() as usize;
        assert_eq!(number("start", "line"), number("end", "line"));
        let line = &lines(&self.text)[number("start", "line")];
        String::from_utf16(&line[number("start", "character")..number("end", "character")]).unwrap()
    }

    /// The text and type of each semantic token. They must not be empty, or overlap.
    pub fn colours(&mut self) -> Vec<(String, String)> {
        let mut tokens = self.ask("semanticTokens/full", json!({}));
        let data: Vec<usize> = serde_json::from_value(tokens["data"].take()).unwrap();
        let types = &self.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
        let (mut line, mut start, mut end, mut found) = (0, 0, 0, Vec::new());
        for token in data.chunks(5) {
            (line, start) = (line + token[0], token[1] + if token[0] == 0 { start } else { 0 });
            assert!(token[2] > 0 && (token[0] > 0 || start >= end), "{:?}", self.text);
            end = start + token[2];
            let range = json!({ "start": position(line, start), "end": position(line, end) });
            found.push((self.covered(&range), types[token[3]].as_str().unwrap().into()));
        }
        found
    }

    /// Closes the server's input, and gives its status and stderr.
    pub fn hang_up(mut self) -> (Option<i32>, String) {
        drop(self.server.stdin.take());
        self.wait()
    }

    /// With its input still open.
    pub fn wait(mut self) -> (Option<i32>, String) {
        let mut stderr = String::new();
        self.server.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        (self.server.wait().unwrap().code(), stderr)
    }
}

pub fn position(line: usize, character: usize) -> Value {
    json!({ "line": line, "character": character })
}

/// In UTF-16.
pub fn lines(text: &str) -> Vec<Vec<u16>> {
    let text = text.replace("\r\n", "\n");
    text.split(['\n', '\r']).map(|line| line.encode_utf16().collect()).collect()
}

/// One text field of each of a list.
pub fn each(list: &Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().into()).collect()
}
