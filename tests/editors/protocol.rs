//! The life cycle, and messages that are wrong.

use serde_json::{Value, json};

use super::client::{Client, position};

const SONG: &str = "track bass acid\nbass c2 eb2";

#[track_caller]
fn still_serves(client: &mut Client) {
    assert_eq!(client.hints(0, 9)[0]["label"], "2 steps");
}

#[test]
fn the_status_is_zero_only_after_a_shutdown() {
    for (shuts_down, exits) in [(true, true), (true, false), (false, true), (false, false)] {
        let mut client = Client::with(SONG);
        if shuts_down {
            assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
        }
        let (status, stderr) = if exits {
            client.notify("exit", Value::Null);
            client.wait()
        } else {
            client.send_raw(b"Content-Length: 50\r\n\r\n{");
            client.hang_up()
        };
        assert_eq!(status, Some(if shuts_down { 0 } else { 1 }));
        assert_eq!(stderr.contains("without a `shutdown`"), !shuts_down, "{stderr}");
    }
}

#[test]
fn requests_out_of_turn_are_refused() {
    let mut client = Client::start();
    client.notify("textDocument/didOpen", json!({ "textDocument": { "uri": "a:b", "text": "" } }));
    let mut code = |method| client.request(method, json!({}))["error"]["code"].as_i64();
    let methods = ["shutdown", "initialize", "initialize", "shutdown", "textDocument/hover"];
    assert_eq!(methods.map(&mut code), [Some(-32002), None, Some(-32600), None, Some(-32600)]);
}

#[test]
fn a_body_that_is_no_message_gets_the_protocols_error() {
    let mut client = Client::with(SONG);
    let nested = "[".repeat(200_000);
    let bodies: [(&[u8], i32, Value); 9] = [
        (b"{\"id\":1,", -32700, Value::Null),
        (b"", -32700, Value::Null),
        (b"\"\xFF\"", -32700, Value::Null),
        (nested.as_bytes(), -32700, Value::Null),
        (b"[]", -32600, Value::Null),
        (b"7", -32600, Value::Null),
        (br#"{"id":"a","method":3}"#, -32600, json!("a")),
        (br#"{"id":1.5,"method":"shutdown"}"#, -32600, json!(1.5)),
        (br#"{"id":{},"method":"shutdown"}"#, -32600, Value::Null),
    ];
    for (body, code, id) in bodies {
        client.send(body);
        let reply = client.receive();
        assert_eq!((&reply["error"]["code"], reply.get("id")), (&json!(code), Some(&id)));
        still_serves(&mut client);
    }
}

#[test]
fn the_message_after_a_bad_header_is_answered() {
    let mut client = Client::with(SONG);
    let lengths = ["many", "-1", "999999999999999"].map(|own| format!("Content-Length: {own}"));
    for header in lengths.iter().map(String::as_str).chain(["hello", "Content-Type: text"]) {
        client.send_raw(format!("{header}\r\n\r\n{{\"id\":9,\"method\":\"shutdown\"}}").as_bytes());
        assert_eq!(client.receive()["error"]["code"], -32700, "{header}");
        still_serves(&mut client);
    }
    client.send_raw(b"\ncontent-length:23\nContent-Type: a\n\n{\"id\":\"x\",\"method\":\"y\"}");
    assert_eq!(client.receive()["error"]["code"], -32601);
}

#[test]
fn unknown_methods_and_bad_parameters_leave_the_song_as_it_was() {
    let mut client = Client::with(SONG);
    client.notify("$/cancelRequest", json!({ "id": 1 }));
    client.send(r#"{"id":4,"result":null}"#);
    assert_eq!(client.request("textDocument/moniker", json!({}))["error"]["code"], -32601);
    let song = json!({ "uri": client.uri });
    let wrong = [
        Value::Null,
        json!({ "textDocument": song }),
        json!({ "textDocument": song, "position": { "line": -1, "character": 0 } }),
        json!({ "textDocument": { "uri": "file:///other.acid" }, "position": position(0, 0) }),
    ];
    for params in wrong {
        assert_eq!(client.request("textDocument/hover", params)["error"]["code"], -32602);
    }
    client.notify("textDocument/didChange", json!({ "textDocument": song, "contentChanges": 5 }));
    assert_eq!(client.receive()["method"], "window/logMessage");
    still_serves(&mut client);
}

#[test]
fn a_position_past_an_end_means_that_end() {
    let mut client = Client::with(SONG);
    for (line, word) in [(0, "acid"), (u32::MAX as usize, "eb2")] {
        let hover = client.ask("hover", json!({ "position": position(line, u32::MAX as usize) }));
        assert_eq!(client.covered(&hover["range"]), word);
    }
}

#[test]
fn a_song_is_served_under_any_uri_and_without_a_version() {
    let mut client = Client::new();
    for uri in ["file:///my söngs/[1] 100%.acid", "file:///%FF.acid", "untitled:Untitled-1", ""] {
        client.uri = uri.into();
        let opened = json!({ "textDocument": { "uri": uri, "text": "?" } });
        client.notify("textDocument/didOpen", opened);
        assert!(!client.diagnostics().is_empty(), "{uri}");
        let song = json!({ "uri": uri, "version": null });
        let changed = json!({ "textDocument": song, "contentChanges": [{ "text": SONG }] });
        client.notify("textDocument/didChange", changed);
        assert!(client.diagnostics().is_empty(), "{uri}");
        still_serves(&mut client);
    }
}
