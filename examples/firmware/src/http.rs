//! Reads an HTTP/1.1 reply, as the server or a proxy sends it.

use httparse::{EMPTY_HEADER, Response, Status};

const MOST_HEADERS: usize = 64;

/// The status and the body. `buffer` must hold the head, and then the body. `next` gives the next
/// byte, or `None` if there are no more.
pub fn read_reply(mut next: impl FnMut() -> Option<u8>, buffer: &mut [u8]) -> Option<(u16, &[u8])> {
    let head = read_until(b"\r\n\r\n", &mut next, buffer)?;
    let mut headers = [EMPTY_HEADER; MOST_HEADERS];
    let mut response = Response::new(&mut headers);
    response.parse(head).ok()?;
    let header = |name: &str| {
        let header =
            response.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name))?;
        str::from_utf8(header.value).ok()
    };
    let status = response.code?;
    let len = match (header("transfer-encoding"), header("content-length")) {
        _ if status < 200 => return read_reply(next, buffer),
        _ if status == 204 || status == 304 => 0,
        (Some(coding), _) if coding.eq_ignore_ascii_case("chunked") => {
            read_chunks(&mut next, buffer)?
        }
        (Some(_), _) => return None,
        (None, Some(len)) => {
            let len = len.parse().ok()?;
            fill(&mut next, buffer.get_mut(..len)?)?
        }
        // The body ends with the connection.
        (None, None) => buffer.iter_mut().map_while(|slot| next().map(|byte| *slot = byte)).count(),
    };
    Some((status, &buffer[..len]))
}

/// Gives the length of the body.
fn read_chunks(next: &mut impl FnMut() -> Option<u8>, buffer: &mut [u8]) -> Option<usize> {
    let mut len = 0;
    loop {
        let free = &mut buffer[len..];
        let Ok(Status::Complete((_, size))) =
            httparse::parse_chunk_size(read_until(b"\r\n", next, free)?)
        else {
            return None;
        };
        len += fill(next, free.get_mut(..usize::try_from(size).ok()?)?)?;
        // An empty line ends each chunk, after the trailers of the last.
        while read_until(b"\r\n", next, &mut buffer[len..])? != b"\r\n" {}
        if size == 0 {
            return Some(len);
        }
    }
}

fn fill(next: &mut impl FnMut() -> Option<u8>, bytes: &mut [u8]) -> Option<usize> {
    for byte in &mut *bytes {
        *byte = next()?;
    }
    Some(bytes.len())
}

fn read_until<'a>(
    end: &[u8],
    next: &mut impl FnMut() -> Option<u8>,
    buffer: &'a mut [u8],
) -> Option<&'a [u8]> {
    let mut len = 0;
    while !buffer[..len].ends_with(end) {
        *buffer.get_mut(len)? = next()?;
        len += 1;
    }
    Some(&buffer[..len])
}
