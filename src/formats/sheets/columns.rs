//! The columns that a table can have, and the names that people give them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    Events,
    Units,
    Contractors,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Id,
    Label,
    Lat,
    Lon,
    Skills,
    /// For times of day that come without one.
    Date,
    Release,
    Deadline,
    Service,
    Priority,
    BookedAhead,
    HomeLat,
    HomeLon,
    ShiftStart,
    ShiftEnd,
    AvailableFrom,
    MaxOvertime,
    TravelFactor,
    Fee,
    Response,
}

use Field::*;

impl Content {
    pub const ALL: [Self; 3] = [Self::Events, Self::Units, Self::Contractors];

    pub fn name(self) -> &'static str {
        ["calls", "units", "contractors"][self as usize]
    }

    pub fn fields(self) -> &'static [Field] {
        match self {
            Self::Events => &[Id, Label, Lat, Lon, Release, Deadline, Service, Skills, Priority, BookedAhead, Date],
            Self::Units => &[
                Id,
                Label,
                Lat,
                Lon,
                HomeLat,
                HomeLon,
                ShiftStart,
                ShiftEnd,
                AvailableFrom,
                MaxOvertime,
                Skills,
                TravelFactor,
                Date,
            ],
            Self::Contractors => &[Id, Label, Lat, Lon, Fee, Response, Skills],
        }
    }

    /// For each header, the field that it names. Of two names for one field, the more usual wins.
    pub fn recognise(self, headers: &[String]) -> Vec<Option<Field>> {
        let (names, mut fields): (Vec<String>, _) =
            (headers.iter().map(|header| plain(header)).collect(), vec![None; headers.len()]);
        for &field in self.fields() {
            let best = field.names().split(' ').map(plain).find(|known| names.contains(known));
            for (name, slot) in names.iter().zip(&mut fields) {
                *slot = slot.or(Some(field).filter(|_| Some(name) == best.as_ref()));
            }
        }
        fields
    }
}

/// Letters and digits only. A unit in brackets is dropped if it is the one that the field has anyway.
fn plain(header: &str) -> String {
    let lower = header.to_lowercase().replace('ä', "ae").replace('ö', "oe").replace('ü', "ue").replace('ß', "ss");
    let mut name: String = lower.chars().filter(|letter| letter.is_alphanumeric()).collect();
    for unit in ["inminutes", "inminuten", "minutes", "minuten", "mins", "min", "degrees", "deg", "wgs84", "eur", "usd"]
    {
        if name.len() > unit.len() + 2 && name.ends_with(unit) && name != "termin" {
            name.truncate(name.len() - unit.len());
            break;
        }
    }
    name
}

impl Field {
    /// The first is the canonical one.
    fn names(self) -> &'static str {
        match self {
            Id => {
                "id event_id call_id job_id unit_id vehicle_id contractor_id call_no number no nr nummer ref reference ticket kennung einsatznummer einsatznr auftragsnummer unit vehicle fahrzeug rufname kennzeichen"
            }
            Label => {
                "label name bezeichnung description beschreibung title driver fahrer company firma address adresse note notes bemerkung"
            }
            Lat => "lat latitude breite breitengrad geo_breite position_lat current_lat y",
            Lon => "lon lng long longitude laenge laengengrad lange langengrad geo_laenge position_lon current_lon x",
            Skills => {
                "skills skill required_skills capabilities equipment faehigkeiten faehigkeit qualifikation qualifikationen ausruestung"
            }
            Date => "date datum day tag call_date",
            Release => {
                "release release_time call_time called called_at received received_at reported reported_at created created_at eingang eingangszeit meldezeit anrufzeit anruf gemeldet timestamp zeitstempel datetime date_time time uhrzeit zeit"
            }
            Deadline => {
                "deadline due due_time due_at due_by promised latest frist faellig faelligkeit termin spaetestens"
            }
            Service => {
                "service_min service_time service_duration duration dauer servicezeit servicedauer einsatzdauer bearbeitungszeit"
            }
            Priority => "priority prio prioritaet prioritat weight gewicht",
            BookedAhead => "booked_ahead booked prebooked vorbestellt",
            HomeLat => "home_lat home_latitude base_lat depot_lat heimat_breite heimat_breitengrad heimat_lat",
            HomeLon => {
                "home_lon home_lng home_long home_longitude base_lon base_lng depot_lon depot_lng heimat_laenge heimat_laengengrad heimat_lon"
            }
            ShiftStart => {
                "shift_start shift_begin start start_time from schichtbeginn schichtanfang schichtstart dienstbeginn beginn von"
            }
            ShiftEnd => "shift_end end end_time to until schichtende dienstende ende bis",
            AvailableFrom => "available_from available free_from verfuegbar_ab frei_ab",
            MaxOvertime => "max_overtime_min overtime_limit max_ueberstunden",
            TravelFactor => "travel_factor fahrzeitfaktor",
            Fee => "fee price cost gebuehr preis kosten pauschale",
            Response => "response_min response_time reaktionszeit vorlauf vorlaufzeit",
        }
    }

    pub fn name(self) -> &'static str {
        self.names().split(' ').next().unwrap_or_default()
    }
}
