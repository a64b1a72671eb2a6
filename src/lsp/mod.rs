//! The language server. It reads a song with the parser and the tables that play it.

mod completion;
mod cursor;
mod framing;
mod glossary;
mod hover;
mod lanes;
mod meaning;
mod open_song;
mod params;
mod rename;
mod semantic_tokens;
mod server;
mod symbols;
mod uri;

use std::io::{self, BufReader, Read, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use gen_lsp_types::LspNotificationMethod::Exit;
use lsp_server::Message;

use server::Server;

/// How often an idle server polls the files that its songs name.
const POLL_INTERVAL: Duration = Duration::from_millis(250);

#[derive(Debug, thiserror::Error)]
pub enum LspError {
    #[error("the editor left without a `shutdown` request")]
    Abandoned,
    #[error("cannot write to the editor")]
    Write(#[from] io::Error),
}

/// Serves one editor, until it sends `exit` or closes `input`.
pub fn serve(input: impl Read + Send + 'static, mut output: impl Write) -> Result<(), LspError> {
    let (sender, inbox) = mpsc::sync_channel(0);
    std::thread::spawn(move || {
        let mut input = BufReader::new(input);
        std::iter::from_fn(|| framing::read(&mut input)).all(|read| sender.send(read).is_ok())
    });
    let mut server = Server::default();
    loop {
        let replies = match inbox.recv_timeout(POLL_INTERVAL) {
            Ok(Ok(Message::Notification(note))) if note.method == Exit.as_str() => break,
            Ok(Ok(Message::Notification(note))) => Vec::from_iter(server.handle(note)),
            Ok(Ok(Message::Request(request))) => vec![server.answer(request).into()],
            Ok(Ok(Message::Response(_))) => continue,
            Ok(Err(bad)) => {
                bad.refuse(&mut output)?;
                continue;
            }
            Err(RecvTimeoutError::Timeout) => server.follow_files(),
            Err(RecvTimeoutError::Disconnected) => break,
        };
        replies.iter().try_for_each(|reply| reply.write(&mut output))?;
    }
    if server.is_shut_down() { Ok(()) } else { Err(LspError::Abandoned) }
}
