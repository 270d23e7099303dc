//! The tables that can be imported, and the fields that their columns can be read as.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Content {
    Events,
    Units,
    Contractors,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Field {
    Id,
    Label,
    Lat,
    Lon,
    /// Latitude and longitude in one cell.
    Position,
    Heading,
    Skills,
    /// The day of a call or of a shift's start, where its time has a column of its own.
    Date,
    /// The same for a deadline or a shift's end.
    EndDate,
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
    DestinationLat,
    DestinationLon,
    Unload,
    Problem,
    Caller,
    Phone,
    Vehicle,
    Plate,
    Notes,
    BreakEarliest,
    BreakLatest,
    BreakLength,
    MaxJobs,
    AvailableUntil,
}

use Field::*;

impl Content {
    pub const ALL: [Self; 3] = [Self::Events, Self::Units, Self::Contractors];

    pub fn name(self) -> &'static str {
        match self {
            Self::Events => "calls",
            Self::Units => "units",
            Self::Contractors => "contractors",
        }
    }

    /// Its key in a scenario.
    pub fn key(self) -> &'static str {
        if self == Self::Events { "events" } else { self.name() }
    }

    /// In the order in which they pick their columns.
    pub fn fields(self) -> &'static [Field] {
        match self {
            Self::Events => &[
                Id,
                Label,
                Lat,
                Lon,
                Release,
                Deadline,
                Service,
                Skills,
                Priority,
                BookedAhead,
                Heading,
                Position,
                Date,
                EndDate,
                DestinationLat,
                DestinationLon,
                Unload,
                Problem,
                Caller,
                Phone,
                Vehicle,
                Plate,
                Notes,
            ],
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
                Heading,
                Position,
                Date,
                EndDate,
                BreakEarliest,
                BreakLatest,
                BreakLength,
            ],
            Self::Contractors => {
                &[Id, Label, Lat, Lon, Fee, Response, Skills, Position, MaxJobs, AvailableFrom, AvailableUntil, Phone]
            }
        }
    }
}

impl Field {
    pub const TIMES: [Self; 10] = [
        Date,
        EndDate,
        Release,
        Deadline,
        ShiftStart,
        ShiftEnd,
        AvailableFrom,
        AvailableUntil,
        BreakEarliest,
        BreakLatest,
    ];

    /// As the notes, the dialog and `--column` call it.
    pub fn name(self) -> &'static str {
        match self {
            Id => "id",
            Label => "label",
            Lat => "lat",
            Lon => "lon",
            Position => "position",
            Heading => "heading",
            Skills => "skills",
            Date => "date",
            EndDate => "end_date",
            Release => "release",
            Deadline => "deadline",
            Service => "service_min",
            Priority => "priority",
            BookedAhead => "booked_ahead",
            HomeLat => "home_lat",
            HomeLon => "home_lon",
            ShiftStart => "shift_start",
            ShiftEnd => "shift_end",
            AvailableFrom => "available_from",
            MaxOvertime => "max_overtime_min",
            TravelFactor => "travel_factor",
            Fee => "fee",
            Response => "response_min",
            DestinationLat => "destination_lat",
            DestinationLon => "destination_lon",
            Unload => "unload_min",
            Problem => "problem",
            Caller => "caller",
            Phone => "phone",
            Vehicle => "vehicle",
            Plate => "plate",
            Notes => "notes",
            BreakEarliest => "break_earliest",
            BreakLatest => "break_latest",
            BreakLength => "break_min",
            MaxJobs => "max_jobs",
            AvailableUntil => "available_until",
        }
    }
}
