//! Time zones, by their names.

use jiff::tz::{TimeZone, TimeZoneDatabase};

use super::input::Form;

/// The system's zones are the more recent, but some systems leave out older names that browsers still give.
pub(crate) fn find_zone(name: &str) -> Option<TimeZone> {
    TimeZone::get(name).or_else(|_| TimeZoneDatabase::bundled().get(name)).ok()
}

/// The zone's own spelling of its name, in whatever case that was typed.
pub(crate) fn zone_name(typed: &str) -> String {
    find_zone(typed).as_ref().and_then(TimeZone::iana_name).unwrap_or(typed).to_owned()
}

impl Form {
    pub fn zone(&mut self, field: &str, name: &str) -> Option<TimeZone> {
        let zone = find_zone(name).filter(|zone| zone.iana_name().is_some());
        if zone.is_none() {
            self.reject(
                field,
                format!("There is no time zone “{name:.60}”. Give an IANA name, such as Europe/Lisbon or UTC."),
            );
        }
        zone
    }
}
