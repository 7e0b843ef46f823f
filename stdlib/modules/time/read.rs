//! From text to a time. What the crate would settle by a guess is refused here.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::{Pieces, PiecesOffset};
use jiff::tz::{Offset, TimeZone};

use super::letters::{self, Reading, Spelling};
use super::seconds::RANGE;
use super::zone::{self, Zone};
use super::{Outcome, cause};

const LEAP_SECOND: &str = "a minute has no second 60, since a time counts no leap seconds";

/// It also takes a date alone, and a clock time with no offset.
pub fn rfc_3339(text: &str, zone: &Zone) -> Outcome<Timestamp> {
    let pieces = Pieces::parse(text).map_err(|why| match why.is_range() || starts_as_date(text) {
        true => cause(&why),
        false => r#"it should look like 2026-03-28T12:00:00Z. Say how it is written, as in format="%d/%m/%Y""#.into(),
    })?;
    let clock = DateTime::from_parts(pieces.date(), pieces.time().unwrap_or_default());
    if clock.second() == 59 && (text.contains(":60") || !text.contains("59")) {
        return Err(LEAP_SECOND.into());
    }
    if let Some(offset) = pieces.to_numeric_offset() {
        // `Z` names a time and no clock, so it fits any zone.
        let is_zulu = matches!(pieces.offset(), Some(PiecesOffset::Zulu));
        let rules = pieces.to_time_zone().ok().flatten().filter(|_| !is_zulu);
        return at_offset(clock, offset, rules);
    }
    match pieces.to_time_zone().map_err(|why| cause(&why))? {
        Some(rules) => zone.with_rules(rules).time_at(clock),
        None => zone.time_at(clock),
    }
}

fn starts_as_date(text: &str) -> bool {
    matches!(text.as_bytes(), [_, _, _, _, b'-', _, _, b'-', ..])
}

pub fn by_format(text: &str, format: &str, zone: &Zone) -> Outcome<Timestamp> {
    let reading = Reading::of(format)?;
    let (mut fields, spelling) = fields_of(text, &reading)?;
    if let Some(time) = fields.timestamp() {
        let nanoseconds = fields.subsec_nanosecond().unwrap_or(0);
        let sign = if text.starts_with('-') || time.signum() < 0 {
            -1
        } else {
            1
        };
        return Timestamp::new(time.as_second(), sign * nanoseconds).map_err(|_| RANGE.into());
    }
    check_digits(text, &reading, spelling, &fields)?;
    if reading.lacks_day {
        _ = fields.set_day(Some(1));
        _ = fields.set_month(fields.month().or(Some(1)));
    }
    let clock = (fields.to_date())
        .and_then(|date| Ok(DateTime::from_parts(date, fields.to_time()?)))
        .map_err(|why| cause(&why))?;
    let offset = fields.offset().or(spelling.is_utc.then_some(Offset::UTC));
    match (offset, fields.iana_time_zone()) {
        (Some(offset), name) => at_offset(clock, offset, name.and_then(zone::look_up)),
        (None, None) => zone.time_at(clock),
        (None, Some(name)) => {
            let rules = zone::look_up(name).ok_or_else(|| format!("there is no zone {name}"))?;
            zone.with_rules(rules).time_at(clock)
        }
    }
}

fn fields_of<'r>(text: &str, reading: &'r Reading) -> Outcome<(BrokenDownTime, &'r Spelling)> {
    let mut first_failure = None;
    for spelling in &reading.spellings {
        match BrokenDownTime::parse(&spelling.format, text) {
            Ok(fields) => return Ok((fields, spelling)),
            Err(why) => _ = first_failure.get_or_insert(why),
        }
    }
    let why = first_failure.as_ref().map(cause).unwrap_or_default();
    Err(match reading.has_abbreviation {
        true => {
            why + ". `%Z` reads only UTC and GMT, since a name such as CST stands for several zones"
        }
        false => why,
    })
}

/// The crate takes a number that lacks digits, and reads second 60 as 59.
fn check_digits(
    text: &str,
    reading: &Reading,
    spelling: &Spelling,
    fields: &BrokenDownTime,
) -> Outcome<()> {
    // Whether the text has these letters' numbers in full, at their place.
    let is_whole = |letters: &str| {
        fields.to_string(letters).is_ok_and(|digits| {
            let format = spelling.format.replacen(letters, &digits, 1);
            BrokenDownTime::parse(format, text).is_ok()
        })
    };
    if reading.has_full_year && fields.year().is_some_and(|year| year < 1000) && !is_whole("%Y") {
        return Err("`%Y` is a year of four digits. One of two is `%y`".into());
    }
    if let Some(run) = reading.runs.iter().find(|run| !is_whole(run)) {
        return Err(format!(
            "`{run}` lacks a digit, so it is unclear where each number ends"
        ));
    }
    let is_leap = || {
        let format = letters::replaced(&spelling.format, "%S", "60");
        BrokenDownTime::parse(format, text).is_ok()
    };
    match fields.second() == Some(59) && text.contains("60") && is_leap() {
        true => Err(LEAP_SECOND.into()),
        false => Ok(()),
    }
}

/// `rules` are those of a zone that the text names too, which must agree to the minute.
fn at_offset(clock: DateTime, offset: Offset, rules: Option<TimeZone>) -> Outcome<Timestamp> {
    let time = offset.to_timestamp(clock).map_err(|_| RANGE)?;
    match rules.map(|rules| rules.to_offset(time)) {
        Some(other) if (other.seconds() - offset.seconds()).abs() >= 60 => Err(format!(
            "its offset is {offset}, but its zone is at {other} then. Leave out the one that is wrong"
        )),
        _ => Ok(time),
    }
}
