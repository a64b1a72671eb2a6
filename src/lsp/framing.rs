//! Cuts a stream of bytes into messages. The reader of `lsp_server` cannot find its place again
//! after a bad header, and allocates whatever length it is told.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde::Deserialize;
use serde_json::{Value, json};

/// Room for the largest song with every character escaped.
const MOST_BYTES: u64 = 64 << 20;

/// Bytes that are not a valid message.
pub struct BadMessage {
    /// The request's id, or null if that cannot be read.
    id: Value,
    code: ErrorCode,
    cause: String,
}

impl BadMessage {
    fn unreadable(cause: String) -> Self {
        Self { id: Value::Null, code: ErrorCode::ParseError, cause }
    }

    /// Sends the error. Its JSON is built here, since a `Response` cannot have a null id.
    pub fn refuse(self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.cause });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}

/// The next message, or `None` once the input has ended.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, BadMessage>> {
    let Some(length) = headers(input)?.filter(|length| *length <= MOST_BYTES) else {
        let cause = format!("a message needs a Content-Length of at most {MOST_BYTES}");
        return Some(Err(BadMessage::unreadable(cause)));
    };
    let mut body = Vec::new();
    let found = input.take(length).read_to_end(&mut body).ok()?;
    (found as u64 == length).then(|| parse(&body))
}

/// Reads up to the blank line, and gives the length that the headers state, if they do.
fn headers(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(MOST_BYTES).read_until(b'\n', &mut line).ok().filter(|found| *found > 0)?;
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() && has_begun {
            return Some(length);
        }
        has_begun |= !line.is_empty();
        // Anywhere in the line, because the body of a bad header runs into the next header.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        }
    }
}

fn parse(body: &[u8]) -> Result<Message, BadMessage> {
    let value: Value = serde_json::from_slice(body)
        .map_err(|error| BadMessage::unreadable(format!("this is not JSON: {error}")))?;
    let id = &value["id"];
    match Message::deserialize(&value) {
        // A request with an unusable id reads as a notification, and its sender would wait for
        // ever.
        Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => Err(BadMessage {
            id: if id.is_number() || id.is_string() { id.clone() } else { Value::Null },
            code: ErrorCode::InvalidRequest,
            cause: "a request needs a `method`, and an `id` that is an integer or a string".into(),
        }),
    }
}
