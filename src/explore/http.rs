//! As much HTTP as one page on the same computer needs, and the checks that keep other pages out.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

const MOST_HEAD_BYTES: u64 = 64 << 10;
const MOST_BODY_BYTES: usize = 2 << 20;
const PATIENCE: Duration = Duration::from_secs(10);
/// Headers that keep other sites from framing the page, adding to it or reading it.
const GUARDS: &str = "\
    Content-Security-Policy: default-src 'self'; base-uri 'none'; frame-ancestors 'none'\r\n\
    X-Content-Type-Options: nosniff\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    Cache-Control: no-store\r\n";

pub struct Request {
    pub method: String,
    pub path: String,
    pub body: Vec<u8>,
}

pub struct Response {
    status: u16,
    media_type: &'static str,
    body: String,
}

impl Response {
    pub fn json(text: String) -> Self {
        Self {
            status: 200,
            media_type: "application/json",
            body: text,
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

    /// All that comes before the body.
    fn head(&self) -> String {
        let Self {
            status,
            media_type,
            body,
        } = self;
        let length = body.len();
        format!(
            "HTTP/1.1 {status} \r\n\
             Content-Type: {media_type}; charset=utf-8\r\n\
             Content-Length: {length}\r\n\
             {GUARDS}\
             Connection: close\r\n\
             \r\n"
        )
    }
}

/// What the thread of a connection hands to the thread that answers.
struct Errand {
    request: Request,
    reply_to: Sender<Response>,
}

/// `answer` is called on this thread, with one request at a time.
pub fn serve(
    listener: &TcpListener,
    mut answer: impl FnMut(&Request) -> Response,
) -> io::Result<()> {
    let (sender, errands) = mpsc::channel();
    let listener = listener.try_clone()?;
    thread::spawn(move || accept_connections(&listener, &sender));
    for errand in errands {
        // Sending fails only if nobody is waiting any more.
        let _ = errand.reply_to.send(answer(&errand.request));
    }
    Ok(())
}

/// Browsers open connections before they need them, so each waits in a thread of its own.
fn accept_connections(listener: &TcpListener, errands: &Sender<Errand>) {
    for stream in listener.incoming() {
        let Ok(stream) = stream else {
            // There may be too many open. The idle ones will close.
            thread::sleep(Duration::from_millis(100));
            continue;
        };
        let errands = errands.clone();
        // A connection that fails is the loss of whoever made it.
        let _ = thread::Builder::new().spawn(move || converse(&stream, &errands));
    }
}

/// Reads one request, and writes its response.
fn converse(mut stream: &TcpStream, errands: &Sender<Errand>) -> io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    let mut reader = BufReader::new(stream);
    let head = read_head(&mut reader)?;
    let response = match read_request(&head, &mut reader)? {
        Ok(request) => wait_for_answer(request, errands)?,
        Err(refusal) => refusal,
    };
    let mut text = response.head();
    if !head.starts_with(b"HEAD ") {
        text += &response.body;
    }
    stream.write_all(text.as_bytes())?;

    // Closing with a refused body still unread would reset the connection, and the reason would be
    // lost.
    stream.shutdown(Shutdown::Write)?;
    let mut unread = stream.take(32 * MOST_BODY_BYTES as u64);
    io::copy(&mut unread, &mut io::sink())?;
    Ok(())
}

fn wait_for_answer(request: Request, errands: &Sender<Errand>) -> io::Result<Response> {
    let (reply_to, replies) = mpsc::channel();
    if errands.send(Errand { request, reply_to }).is_err() {
        return Err(io::ErrorKind::BrokenPipe.into());
    }
    replies.recv().map_err(io::Error::other)
}

/// Gives the request, or else the response that refuses it.
fn read_request(bytes: &[u8], reader: &mut impl BufRead) -> io::Result<Result<Request, Response>> {
    let refuse = |status, reason| Ok(Err(Response::refusal(status, reason)));

    let mut headers = [httparse::EMPTY_HEADER; 64];
    let mut head = httparse::Request::new(&mut headers);
    if !head.parse(bytes).is_ok_and(|status| status.is_complete()) {
        return refuse(400, "that is not an HTTP request");
    }
    if !is_from_own_page(&head) {
        return refuse(403, "the explorer answers only its own page");
    }
    let Some(length) = body_length(&head) else {
        return refuse(
            413,
            "the program or its input is too large for the explorer",
        );
    };

    let mut body = vec![0; length];
    reader.read_exact(&mut body)?;
    let path_and_query = head.path.unwrap_or_default();
    let path = path_and_query.split('?').next().unwrap_or_default();
    Ok(Ok(Request {
        method: head.method.unwrap_or_default().to_owned(),
        path: path.to_owned(),
        body,
    }))
}

/// The lines up to the first empty one.
fn read_head(reader: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut reader = reader.take(MOST_HEAD_BYTES);
    let mut head = Vec::new();
    loop {
        let line_length = reader.read_until(b'\n', &mut head)?;
        if line_length <= "\r\n".len() {
            return Ok(head);
        }
    }
}

/// Another site can send requests here, and can even make its own name lead here. These two headers
/// give it away. The port is not compared with ours, since it may have been forwarded.
fn is_from_own_page(head: &httparse::Request<'_, '_>) -> bool {
    let Some(host) = header(head, "Host") else {
        return false;
    };
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => &host,
    };
    if !["127.0.0.1", "localhost", "[::1]"].contains(&name) {
        return false;
    }
    match header(head, "Origin") {
        Some(origin) => origin == format!("http://{host}"),
        None => true,
    }
}

/// Gives `None` if it is too large, or is no number.
fn body_length(head: &httparse::Request<'_, '_>) -> Option<usize> {
    match header(head, "Content-Length") {
        Some(text) => text
            .parse()
            .ok()
            .filter(|&length| length <= MOST_BODY_BYTES),
        None => Some(0),
    }
}

fn header(head: &httparse::Request<'_, '_>, name: &str) -> Option<String> {
    let found = head
        .headers
        .iter()
        .find(|header| header.name.eq_ignore_ascii_case(name))?;
    Some(String::from_utf8_lossy(found.value).into_owned())
}
