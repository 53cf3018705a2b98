//! As much HTTP as one page on the same computer needs, and the checks that keep other pages out.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use serde::de::DeserializeOwned;

const MOST_HEAD_BYTES: u64 = 64 << 10;
const MOST_BODY_BYTES: usize = 2 << 20;
/// Browsers open connections before they need them, so each waits in a thread of its own.
const MOST_CONNECTIONS: usize = 16;
const PATIENCE: Duration = Duration::from_secs(10);
const GUARDS: &str = "Content-Security-Policy: default-src 'self'; base-uri 'none'; frame-ancestors 'none'\r\n\
    X-Content-Type-Options: nosniff\r\nCross-Origin-Resource-Policy: same-origin\r\nCache-Control: no-store\r\n";

pub struct Request {
    pub method: String,
    pub path: String,
    body: Vec<u8>,
}

impl Request {
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, String> {
        serde_json::from_slice(&self.body).map_err(|error| format!("the request is wrong: {error}"))
    }
}

pub struct Response {
    status: u16,
    media_type: &'static str,
    body: String,
}

impl Response {
    pub fn json(value: &serde_json::Value) -> Self {
        Self {
            status: 200,
            media_type: "application/json",
            body: value.to_string(),
        }
    }

    pub fn file(name: &str, text: &str) -> Self {
        let media_type = match name.rsplit('.').next() {
            Some("html") => "text/html",
            Some("css") => "text/css",
            Some("svg") => "image/svg+xml",
            _ => "text/javascript",
        };
        Self {
            status: 200,
            media_type,
            body: text.to_owned(),
        }
    }

    pub fn refusal(status: u16, reason: &str) -> Self {
        Self {
            status,
            media_type: "text/plain",
            body: reason.to_owned(),
        }
    }
}

type Errand = (Request, Sender<Response>);

/// `answer` is called on this thread, with one request at a time.
pub fn serve(
    listener: &TcpListener,
    mut answer: impl FnMut(&Request) -> Response,
) -> io::Result<()> {
    let (port, (sender, errands)) = (listener.local_addr()?.port(), mpsc::channel::<Errand>());
    for _ in 0..MOST_CONNECTIONS {
        let (listener, sender) = (listener.try_clone()?, sender.clone());
        // A connection that fails is the loss of whoever made it.
        thread::spawn(move || {
            listener
                .incoming()
                .flatten()
                .for_each(|stream| _ = converse(&stream, port, &sender))
        });
    }
    errands
        .iter()
        .for_each(|(request, reply)| _ = reply.send(answer(&request)));
    Ok(())
}

fn converse(mut stream: &TcpStream, port: u16, errands: &Sender<Errand>) -> io::Result<()> {
    stream
        .set_read_timeout(Some(PATIENCE))
        .and(stream.set_write_timeout(Some(PATIENCE)))?;
    let Response {
        status,
        media_type,
        body,
    } = match read_request(&mut BufReader::new(stream), port)? {
        Ok(request) => {
            let (reply, response) = mpsc::channel();
            errands
                .send((request, reply))
                .map_err(|_| io::ErrorKind::BrokenPipe)?;
            response.recv().map_err(io::Error::other)?
        }
        Err(refusal) => refusal,
    };
    let about_body = format!(
        "Content-Type: {media_type}; charset=utf-8\r\nContent-Length: {}\r\n",
        body.len()
    );
    stream.write_all(
        format!("HTTP/1.1 {status} \r\n{about_body}{GUARDS}Connection: close\r\n\r\n{body}")
            .as_bytes(),
    )?;
    // Closing with a refused body still unread would reset the connection, and the reason would be lost.
    stream.shutdown(Shutdown::Write)?;
    io::copy(
        &mut stream.take(32 * MOST_BODY_BYTES as u64),
        &mut io::sink(),
    )
    .map(drop)
}

fn read_request(reader: &mut impl BufRead, port: u16) -> io::Result<Result<Request, Response>> {
    let (mut head, mut head_reader) = (Vec::new(), reader.take(MOST_HEAD_BYTES));
    while head_reader.read_until(b'\n', &mut head)? > "\r\n".len() {}
    let mut headers = [httparse::EMPTY_HEADER; 64];
    let mut parsed = httparse::Request::new(&mut headers);
    if !parsed.parse(&head).is_ok_and(|status| status.is_complete()) {
        return Ok(Err(Response::refusal(400, "that is not an HTTP request")));
    }
    let header = |name: &str| {
        let found = parsed
            .headers
            .iter()
            .find(|header| header.name.eq_ignore_ascii_case(name));
        found.map(|header| String::from_utf8_lossy(header.value).into_owned())
    };
    // Another site can send requests here, and can even make its own name lead here. These two headers give it away.
    let host = header("Host")
        .filter(|host| [format!("127.0.0.1:{port}"), format!("localhost:{port}")].contains(host));
    if host.is_none_or(|host| {
        header("Origin").is_some_and(|origin| origin != format!("http://{host}"))
    }) {
        return Ok(Err(Response::refusal(
            403,
            "the explorer answers only its own page",
        )));
    }
    let Ok(length @ ..=MOST_BODY_BYTES) =
        header("Content-Length").map_or(Ok(0), |length| length.parse())
    else {
        return Ok(Err(Response::refusal(
            413,
            "the program or its input is too large for the explorer",
        )));
    };
    let mut body = vec![0; length];
    reader.read_exact(&mut body)?;
    let path = parsed
        .path
        .and_then(|path| path.split('?').next())
        .unwrap_or_default();
    Ok(Ok(Request {
        method: parsed.method.unwrap_or_default().to_owned(),
        path: path.to_owned(),
        body,
    }))
}
