//! Where a request goes.

use std::fmt;
use std::net::Ipv6Addr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use oxiri::IriRef;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::fields::digits;

/// What people write in a URL, though it cannot be sent as it is.
const UNSAFE: &AsciiSet = &(CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'\\'))
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

#[derive(Clone, PartialEq)]
pub(super) struct Origin {
    pub is_secure: bool,
    /// An IPv6 address has its brackets.
    pub host: String,
    pub port: u16,
}

pub(super) struct Url {
    pub origin: Origin,
    /// The path and the query, all in printable ASCII.
    pub target: String,
    /// What stood before an `@`, as the value of an `authorization` header.
    pub credentials: Option<String>,
}

impl Url {
    /// The error says what is wrong with it.
    pub fn parse(text: &str) -> Result<Url, &'static str> {
        Url::of(&reference(text)?)
    }

    pub fn join(&self, location: &str) -> Result<Url, &'static str> {
        let base = IriRef::parse_unchecked(self.to_string());
        Url::of(&base.resolve_unchecked(&reference(location)?))
    }

    fn of(url: &IriRef<String>) -> Result<Url, &'static str> {
        let scheme = url.scheme().map(str::to_ascii_lowercase);
        let (is_secure, authority) = match (scheme.as_deref(), url.authority()) {
            (Some(scheme @ ("http" | "https")), Some(authority)) => (scheme == "https", authority),
            _ => return Err("it must start with http:// or https://"),
        };
        let (user, place) = authority.rsplit_once('@').unwrap_or(("", authority));
        let parted = place.rsplit_once(':').filter(|_| !place.ends_with(']'));
        let (host, port) = parted.unwrap_or((place, ""));
        let port = match port {
            "" => Some(default_port(is_secure)),
            _ => digits(port.as_bytes()).and_then(|port| port.try_into().ok()),
        };
        let origin = Origin {
            is_secure,
            host: checked_host(host)?.to_ascii_lowercase(),
            port: port.ok_or("its port is not a number up to 65535")?,
        };
        let path = if url.path().is_empty() {
            "/"
        } else {
            url.path()
        };
        Ok(Url {
            origin,
            target: url.query().map_or(path.into(), |it| format!("{path}?{it}")),
            credentials: (!user.is_empty()).then(|| basic(user)),
        })
    }

    /// Adds fields that are encoded already.
    pub fn add_query(&mut self, query: &str) {
        if !query.is_empty() {
            let joint = if self.target.contains('?') { '&' } else { '?' };
            self.target += &format!("{joint}{query}");
        }
    }

    /// As errors show it: without the query, which may hold a secret.
    pub fn without_query(&self) -> String {
        let whole = self.to_string();
        whole.split('?').next().unwrap_or_default().into()
    }
}

impl Origin {
    /// The value of the `host` header.
    pub fn authority(&self) -> String {
        match self.port == default_port(self.is_secure) {
            true => self.host.clone(),
            false => format!("{}:{}", self.host, self.port),
        }
    }
}

impl fmt::Display for Url {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let scheme = if self.origin.is_secure {
            "https"
        } else {
            "http"
        };
        write!(out, "{scheme}://{}{}", self.origin.authority(), self.target)
    }
}

fn reference(text: &str) -> Result<IriRef<String>, &'static str> {
    if text.contains(|it: char| it.is_ascii_control()) {
        return Err(
            "it holds a line break or another control character; remove it, or use `escapeUrl`",
        );
    }
    let escaped = utf8_percent_encode(text.trim_matches(' '), UNSAFE);
    Ok(IriRef::parse_unchecked(escaped.collect()))
}

fn default_port(is_secure: bool) -> u16 {
    if is_secure { 443 } else { 80 }
}

fn checked_host(host: &str) -> Result<&str, &'static str> {
    let is_sound = match host.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
        Some(address) => address.parse::<Ipv6Addr>().is_ok(),
        None => (host.bytes()).all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte)),
    };
    match host {
        "" => Err("it has no host"),
        _ if is_sound => Ok(host),
        _ => Err("its host is neither an address nor a name in ASCII"),
    }
}

fn basic(user: &str) -> String {
    let colon = (!user.contains(':')).then_some(b':');
    let pair = Vec::from_iter(percent_decode_str(user).chain(colon));
    format!("Basic {}", STANDARD.encode(pair))
}
