//! Dates and times, on `jiff`.

mod letters;
mod read;
mod seconds;
mod zone;

use axol_rt::abi::{Shape, record};
use axol_rt::{Error, Value, key};
use jiff::civil::DateTime;
use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};
use jiff::{SignedDuration, Span, ZonedDateTime};

use self::seconds::{to_duration, to_seconds, to_timestamp};
use self::zone::Zone;
use crate::quoted::quoted;

/// Why a time cannot be had, as the end of a sentence.
type Outcome<T> = Result<T, String>;

/// The time that a text names. One with no offset of its own is a clock time in `zone`.
pub fn parse(
    text: &str,
    format: Option<String>,
    zone: Option<&str>,
    pick: Option<&str>,
) -> Result<Value, Error> {
    let zone = Zone::named(zone)?.picking(pick)?;
    let format = format.as_deref();
    let time = match format {
        Some(format) => read::by_format(text.trim(), format, &zone),
        None => read::rfc_3339(text.trim(), &zone),
    };
    time.map(to_seconds).map_err(|why| {
        let format = format.map_or("RFC 3339".into(), quoted);
        Error::value_error(format!("cannot read {} as {format}: {why}", quoted(text)))
    })
}

/// The text of a time.
pub fn format(time: f64, format: Option<&str>, zone: Option<&str>) -> Result<String, Error> {
    let zone = Zone::named(zone)?;
    let letters = match format {
        Some(format) => &*letters::for_writing(format),
        None if zone.is_utc() => "%FT%T%.fZ",
        None => "%FT%T%.f%:z",
    };
    BrokenDownTime::from(&seen_in(&zone, time)?)
        .to_string_with_config(&Config::new().custom(PosixCustom::new()), letters)
        .map_err(|why| {
            let (format, why) = (quoted(format.unwrap_or(letters)), cause(&why));
            Error::value_error(format!("cannot write a time as {format}: {why}"))
        })
}

/// What a calendar and a clock in `zone` show.
pub fn parts(time: f64, zone: Option<&str>) -> Result<Value, Error> {
    static PARTS: Shape = Shape::new(&[
        key!("year"),
        key!("month"),
        key!("day"),
        key!("hour"),
        key!("minute"),
        key!("second"),
        key!("weekday"),
        key!("offset"),
    ]);
    let seen = seen_in(&Zone::named(zone)?, time)?;
    let parts: [i64; _] = [
        seen.year().into(),
        seen.month().into(),
        seen.day().into(),
        seen.hour().into(),
        seen.minute().into(),
        seen.second().into(),
        seen.weekday().to_monday_one_offset().into(),
        seen.offset().seconds().into(),
    ];
    Ok(record(&PARTS, parts.map(Value::int)))
}

/// The time at which a calendar and a clock in `zone` show this.
#[expect(clippy::too_many_arguments, reason = "axol passes them by key")]
pub fn make(
    year: i16,
    month: i8,
    day: i8,
    hour: Option<i8>,
    minute: Option<i8>,
    second: Option<f64>,
    zone: Option<&str>,
    pick: Option<&str>,
) -> Result<Value, Error> {
    let zone = Zone::named(zone)?.picking(pick)?;
    let (hour, minute, second) = (
        hour.unwrap_or(0),
        minute.unwrap_or(0),
        second.unwrap_or(0.0),
    );
    let fraction = to_duration(second.fract());
    let time = fraction.and_then(|fraction| {
        DateTime::new(year, month, day, hour, minute, second.floor() as i8, 0)
            .and_then(|clock| clock.checked_add(fraction))
            .map_err(|why| cause(&why))
            .and_then(|clock| zone.time_at(clock))
    });
    time.map(to_seconds).map_err(|why| {
        Error::value_error(format!(
            "cannot make {year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}: {why}"
        ))
    })
}

/// The same clock time on another date, and then so many hours, minutes and seconds later.
#[expect(clippy::too_many_arguments, reason = "axol passes them by key")]
pub fn add(
    time: f64,
    years: Option<i32>,
    months: Option<i32>,
    days: Option<i32>,
    zone: Option<&str>,
    weeks: Option<i32>,
    hours: Option<f64>,
    minutes: Option<f64>,
    seconds: Option<f64>,
) -> Result<Value, Error> {
    let start = seen_in(&Zone::named(zone)?, time)?;
    let [years, months, weeks, days] = [years, months, weeks, days].map(|it| it.unwrap_or(0));
    let [hours, minutes, seconds] = [hours, minutes, seconds].map(|it| it.unwrap_or(0.0));
    let months = i64::from(years) * 12 + i64::from(months);
    let days = i64::from(weeks) * 7 + i64::from(days);
    let end = to_duration((hours * 60.0 + minutes) * 60.0 + seconds)
        .and_then(|passed| later(&start, months, days, passed).map_err(|_| seconds::RANGE.into()));
    end.map(|end| to_seconds(end.timestamp()))
        .map_err(|why| Error::value_error(format!("cannot add to the time {time}: {why}")))
}

fn later(
    start: &ZonedDateTime,
    months: i64,
    days: i64,
    passed: SignedDuration,
) -> Result<ZonedDateTime, jiff::Error> {
    // A span has one sign for all its units, so these go one by one.
    let date = (start.date().checked_add(Span::new().try_months(months)?)?)
        .checked_add(Span::new().try_days(days)?)?;
    // In the second of two hours that the clock shows alike, the same date must stay there.
    if date == start.date() {
        return start.checked_add(passed);
    }
    let clock = DateTime::from_parts(date, start.time());
    start
        .time_zone()
        .to_zoned_datetime(clock)?
        .checked_add(passed)
}

fn seen_in(zone: &Zone, time: f64) -> Result<ZonedDateTime, Error> {
    let moment = to_timestamp(time).map_err(|why| {
        let time = Value::float(time);
        Error::value_error(format!(
            "{time} is not a time, in seconds since 1970: {why}"
        ))
    })?;
    Ok(moment.to_zoned_datetime(zone.rules().clone()))
}

/// The crate's words for an error, less those that only name its own workings.
fn cause(error: &jiff::Error) -> String {
    let whole = error.to_string();
    if let Some((_, rest)) = whole.split_once("entire input, but ") {
        return match rest.strip_prefix('`').and_then(|it| it.rsplit_once('`')) {
            Some((surplus, _)) => format!("{} is left over", quoted(surplus)),
            None => rest.into(),
        };
    }
    let is_telling = |part: &&str| !part.starts_with("strptime") && !part.starts_with("strftime");
    let parts: Vec<_> = whole.split(": ").filter(is_telling).collect();
    parts.join(": ").replace("parameter ", "")
}
