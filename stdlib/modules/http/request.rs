//! The head of a request, as a server reads it.

use std::io;

use axol_rt::Value;
use axol_rt::abi::list;
use httparse::Header;
use oxiri::IriRef;
use percent_encoding::percent_decode_str;

use super::channel::Channel;
use super::fault::{fault, malformed};
use super::fields::{self, Framing, Progress};

/// What the reply depends on.
#[derive(Clone, Copy, Default)]
pub(super) struct Terms {
    pub is_head: bool,
    pub is_old: bool,
    pub keeps_alive: bool,
    pub awaits_continue: bool,
}

pub(super) struct Request {
    /// `[method path query headers target]`.
    pub parts: Value,
    pub framing: Framing,
    pub terms: Terms,
}

/// Takes a head from the channel's input, if all of it is there.
pub(super) fn take(channel: &mut Channel, progress: &mut Progress) -> io::Result<Option<Request>> {
    let Some(input) = progress.news(channel) else {
        return Ok(None);
    };
    let (mut room, mut head) = (fields::room(), httparse::Request::new(&mut []));
    let Some(len) = progress.judge(head.parse_with_uninit_headers(input, &mut room))? else {
        return Ok(None);
    };
    let request = interpret(&head)?;
    channel.consume(len);
    Ok(Some(request))
}

fn interpret(head: &httparse::Request) -> io::Result<Request> {
    let (method, target) = (
        head.method.unwrap_or_default(),
        head.path.unwrap_or_default(),
    );
    let (headers, minor) = (&*head.headers, head.version.unwrap_or_default());
    check_host(headers, minor)?;
    let framing = fields::framing(headers, minor)?.unwrap_or(Framing::Length(0));
    let terms = Terms {
        is_head: method == "HEAD",
        is_old: minor == 0,
        keeps_alive: fields::keeps_alive(headers, minor),
        awaits_continue: minor == 1 && awaits_continue(headers)? && framing != Framing::Length(0),
    };
    let (host, local) = split_target(method, target)?;
    let (path, query) = local.split_once('?').unwrap_or((local, ""));
    let path = percent_decode_str(if path.is_empty() { "/" } else { path }).decode_utf8();
    let path = path.map_err(|_| malformed("the path is not UTF-8"))?;
    let query = fields::form_box(query.as_bytes()).map_err(|why| malformed(why.to_string()))?;
    let headers = fields::header_box(headers);
    // A whole URL overrules the header.
    _ = host.map(|host| headers.set("host", host));
    Ok(Request {
        parts: list([method.into(), path.into(), query, headers, local.into()]),
        framing,
        terms,
    })
}

/// The host, if the target is a whole URL, and its path and query.
fn split_target<'a>(method: &str, target: &'a str) -> io::Result<(Option<&'a str>, &'a str)> {
    if method == "CONNECT" {
        return Err(fault(501, "this is not a proxy"));
    }
    if target.starts_with('/') || (target, method) == ("*", "OPTIONS") {
        return Ok((None, target));
    }
    let url = IriRef::parse_unchecked(target);
    let is_http = |it: &&str| it.eq_ignore_ascii_case("http") || it.eq_ignore_ascii_case("https");
    match (url.scheme().filter(is_http), url.authority()) {
        (Some(scheme), Some(host)) if is_host(host.as_bytes()) => {
            let (host, local) = target[scheme.len() + "://".len()..].split_at(host.len());
            Ok((Some(host), local))
        }
        _ => Err(malformed("the target is neither a path nor a URL")),
    }
}

fn check_host(headers: &[Header], minor: u8) -> io::Result<()> {
    let mut hosts = fields::values(headers, "host");
    match (hosts.next(), hosts.next()) {
        (None, _) if minor == 0 => Ok(()),
        (Some(host), None) if is_host(host) => Ok(()),
        _ => Err(malformed("there must be one `host` header, with a host")),
    }
}

fn is_host(host: &[u8]) -> bool {
    (host.iter()).all(|byte| byte.is_ascii_alphanumeric() || b".:-[]_~%!$&'()*+,;=".contains(byte))
}

fn awaits_continue(headers: &[Header]) -> io::Result<bool> {
    match fields::values(headers, "expect").next() {
        Some(value) if !value.eq_ignore_ascii_case(b"100-continue") => {
            Err(fault(417, "the only known expectation is `100-continue`"))
        }
        found => Ok(found.is_some()),
    }
}
