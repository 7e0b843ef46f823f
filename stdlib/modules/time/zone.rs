//! Time zones, and the clock times that they skip or repeat.

use axol_rt::Error;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::fmt::strtime;
use jiff::tz::{self, AmbiguousOffset, TimeZone};

use super::Outcome;
use super::seconds::RANGE;
use crate::quoted::quoted;

pub struct Zone {
    rules: TimeZone,
    pick: Option<Pick>,
}

#[derive(Clone, Copy)]
enum Pick {
    Earlier,
    Later,
}

impl Zone {
    #[inline]
    pub fn named(name: Option<&str>) -> Result<Zone, Error> {
        let rules = match name {
            None | Some("UTC") => TimeZone::UTC,
            Some("local") => local()?,
            Some(name) => look_up(name).ok_or_else(|| unknown(name))?,
        };
        Ok(Zone { rules, pick: None })
    }

    /// Says which time is meant where the clocks change.
    #[inline]
    pub fn picking(self, pick: Option<&str>) -> Result<Zone, Error> {
        let pick = match pick {
            None => None,
            Some("earlier") => Some(Pick::Earlier),
            Some("later") => Some(Pick::Later),
            Some(other) => {
                let why = format!(r#"`pick` is "earlier" or "later", not {}"#, quoted(other));
                return Err(Error::value_error(why));
            }
        };
        Ok(Zone { pick, ..self })
    }

    /// Other rules, with the same pick.
    pub fn with_rules(&self, rules: TimeZone) -> Zone {
        Zone { rules, ..*self }
    }

    pub fn rules(&self) -> &TimeZone {
        &self.rules
    }

    /// London in winter is not: its offset is zero only by the way.
    pub fn is_utc(&self) -> bool {
        matches!(self.rules.iana_name(), Some("UTC" | "Etc/UTC"))
    }

    /// The time at which the zone's clocks show this.
    pub fn time_at(&self, clock: DateTime) -> Outcome<Timestamp> {
        let times = self.rules.to_ambiguous_timestamp(clock);
        let unclear = |what: String| {
            let name = self.rules.iana_name().unwrap_or("this zone");
            format!(r#"the clocks of {name} {what}. Add pick="earlier" or pick="later""#)
        };
        let time = match (self.pick, times.offset()) {
            (Some(Pick::Later), _) => times.later(),
            (Some(Pick::Earlier), _) | (_, AmbiguousOffset::Unambiguous { .. }) => times.earlier(),
            (None, AmbiguousOffset::Gap { before, after }) => {
                return Err(unclear(format!("skip that time, from {before} to {after}")));
            }
            (None, AmbiguousOffset::Fold { before, after }) => {
                return Err(unclear(format!(
                    "show that time twice, at {before} and at {after}"
                )));
            }
        };
        time.map_err(|_| RANGE.into())
    }
}

/// A machine that names no zone keeps UTC, as in C. One that names a wrong zone is an error.
fn local() -> Result<TimeZone, Error> {
    match (TimeZone::try_system(), std::env::var("TZ")) {
        (Ok(rules), _) => Ok(rules),
        (Err(_), Ok(name)) if !name.is_empty() => Err(Error::value_error(format!(
            "there is no local zone: the variable TZ is {}, which names none",
            quoted(&name)
        ))),
        (Err(_), _) => Ok(TimeZone::UTC),
    }
}

/// The machine's rules come first, since they are kept up to date. Ours serve where it has none.
pub fn look_up(name: &str) -> Option<TimeZone> {
    if name.starts_with(['+', '-']) {
        let offset = |letters| strtime::parse(letters, name).ok()?.offset();
        return offset("%:::z")
            .or_else(|| offset("%z"))
            .map(TimeZone::fixed);
    }
    let bundled = |_| tz::TimeZoneDatabase::bundled().get(name);
    let rules = tz::db().get(name).or_else(bundled).ok();
    rules.filter(|rules| !rules.is_unknown())
}

#[cold]
fn unknown(name: &str) -> Error {
    let city_of = |name: &str| {
        name.rsplit('/')
            .next()
            .map(|it| it.replace(' ', "_").to_lowercase())
    };
    let known = tz::TimeZoneDatabase::bundled();
    let near = known
        .available()
        .find(|it| city_of(it.as_str()) == city_of(name));
    let mend = match near {
        Some(near) => format!("Did you mean \"{near}\"?"),
        None => r#"A zone is an IANA name such as "Europe/Oslo", an offset such as "+05:30", or "local""#.into(),
    };
    Error::value_error(format!("there is no zone {}. {mend}", quoted(name)))
}
