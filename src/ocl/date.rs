//! Dates as EMF spells them, in instances and in OCL.

/// As leniently as Java: 30 February is a day of March, and what follows the longest known form is ignored.
/// A time with no offset is taken as UTC, so that every machine reads the same.
pub(crate) fn parse_date(text: &str) -> Option<i64> {
    let mut rest = text.trim_start();
    let mut field = |separator: &str| {
        let after = rest.strip_prefix(separator)?;
        let length = after.bytes().take_while(u8::is_ascii_digit).count();
        let number: i32 = after[..length].parse().ok()?;
        rest = &after[length..];
        Some(i64::from(number))
    };
    let (year, month, day) = (field("")?, field("-")?, field("-")?);
    let months = year * 12 + month - 1;
    let first =
        jiff::civil::Date::new(months.div_euclid(12).try_into().ok()?, months.rem_euclid(12) as i8 + 1, 1).ok()?;
    let days = first.duration_since(jiff::civil::date(1970, 1, 1)).as_hours() / 24 + day - 1;
    let mut millis = days * 86_400_000;
    let Some((hour, minute)) = field("T").and_then(|hour| Some((hour, field(":")?))) else { return Some(millis) };
    millis += (hour * 60 + minute) * 60_000;
    let Some(second) = field(":") else { return Some(millis) };
    millis += second * 1000;
    let Some(fraction) = field(".") else { return Some(millis) };
    let offset = rest.get(..5).filter(|zone| zone.starts_with(['+', '-'])).and_then(|zone| zone.parse::<i64>().ok());
    Some(millis + fraction - offset.map_or(0, |zone| (zone / 100 * 60 + zone % 100) * 60_000))
}
