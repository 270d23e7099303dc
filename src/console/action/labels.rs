//! Each action's label, shortcut and hint.

use egui::{Key, Modifiers};

use super::Action::{self, *};
use crate::console::focus::Tab;
use crate::formats::TourFormat;
use crate::kinds::Kind;
use crate::kinds::words::Caption;
use crate::model::Outcome;

impl Action {
    pub(super) fn description(self) -> (&'static str, Option<(Modifiers, Key)>, &'static str) {
        let plain = |key| Some((Modifiers::NONE, key));
        let shift = |key| Some((Modifiers::SHIFT, key));
        let command = |key| Some((Modifiers::COMMAND, key));
        let both = |key| Some((Modifiers::COMMAND | Modifiers::SHIFT, key));
        match self {
            Open => ("Open…", command(Key::O), "Open a scenario, a benchmark file, a GTFS zip or a saved shift"),
            JoinOffice => ("Join an office…", None, "Work with others on a shift that runs on another computer"),
            LeaveOffice => ("Leave the office", None, "Back to what this window had open"),
            Share => ("Share this shift…", None, "Let other consoles and phones join it"),
            DrawZone => ("Draw my zone", shift(Key::Z), "List only the calls, units and alerts of one part of the map"),
            ClearZone => ("Clear my zone", None, "List everything again"),
            OpenDemo(kind) => (kind.words().demo, None, ""),
            ExportTours(TourFormat::Zip) => {
                ("Export GTFS feed…", None, "The whole feed as a zip, with the new blocks on the planned day")
            }
            ExportTours(TourFormat::Gtfs) => {
                ("Export blocks as trips.txt…", None, "The day's trips for a GTFS feed, each with its block_id")
            }
            Show(Tab::Published) => ("Published", plain(Key::Num6), "The plan beside the timetable's own blocks"),
            Show(Tab::Forecast) => ("Forecast", plain(Key::Num7), "The coming hours' calls against the units on duty"),
            Demand => ("Expected calls on the map", plain(Key::Z), "Shade where the next calls are likely to come"),
            ImportHistory => ("Import past calls…", None, "A table with call_time, lat and lon, for the forecast"),
            ForgetHistory => ("Forget imported calls", None, "The office's own past calls stay"),
            OpenRoads => {
                ("Open road map…", None, "Drive on an OpenStreetMap extract (.osm.pbf), and draw the map from it")
            }
            RoadSettings => ("Road settings…", None, "Car, lorry or bus; traffic; and the part of the map to read"),
            Import => (
                "Import spreadsheets…",
                command(Key::I),
                "Read calls, units and contractors from CSV, TSV, XLSX or pasted rows",
            ),
            ExportTours(TourFormat::Xlsx) => ("Export tours as XLSX…", None, ""),
            ExportTours(TourFormat::Csv) => ("Export tours as CSV…", None, ""),
            ExportTours(TourFormat::Geojson) => ("Export tours as GeoJSON…", None, ""),
            ExportTours(TourFormat::Html) => {
                ("Export driver sheets…", command(Key::P), "One printable page for each driver")
            }
            CompareDays => {
                ("Compare policies or fleets…", None, "Replay a day with another policy, or with a unit more or less")
            }
            ExportStrategies => ("Export comparison…", None, "Write the curves as CSV"),
            ExportDebrief => ("Export debrief…", None, "Write it as one HTML page"),
            SaveDrill => ("Save as a drill…", None, "Its calls and incidents, without its decisions"),
            Play => (
                "Play or pause",
                plain(Key::Space),
                "Simulate the shift: calls arrive at their time, and accepted jobs are driven",
            ),
            Step => ("Step", plain(Key::Period), "Play on to the next thing that happens"),
            Faster => ("Faster", plain(Key::PageUp), ""),
            Slower => ("Slower", plain(Key::PageDown), ""),
            GoLive => ("Go live", None, "Run the clock in real time, for real work. A live shift cannot be paused"),
            AutoAccept => ("Auto-accept", plain(Key::U), "Accept each free unit's next job or move without asking"),
            NextStatus => ("Next status", plain(Key::S), "Record what the driver or contractor reports"),
            MoreTime => ("More time", plain(Key::M), "The job takes 10 minutes longer, and the plan moves with it"),
            Finish(outcome @ Outcome::Fixed) => (outcome.label(), command(Key::Num1), "Done: it drives again"),
            Finish(outcome @ Outcome::Towed) => (outcome.label(), command(Key::Num2), "Done: it has been unloaded"),
            Finish(outcome @ Outcome::GoneOnArrival) => (outcome.label(), command(Key::Num3), "Done: nobody was there"),
            Finish(outcome @ Outcome::NotFixed) => {
                (outcome.label(), command(Key::Num4), "Done, and a follow-up call for a tow is made")
            }
            Break => ("Start break", shift(Key::B), "Start or end the selected unit's break"),
            ContractorAccepts => ("Contractor accepts…", plain(Key::W), "Record when the contractor will be there"),
            NewUnit => ("New unit…", command(Key::U), "A driver who is not in the list logs on"),
            LogOn => ("Log on…", None, "The selected unit comes back"),
            LogOff => ("Log off", shift(Key::O), "The unit leaves, and its jobs are open again"),
            NewContractor => ("New contractor…", None, ""),
            RemoveContractor => ("Remove contractor", None, "Only one that has no jobs"),
            Acknowledge => ("Acknowledge alert", plain(Key::Q), "The first line of alerts steps back"),
            AcknowledgeAll => ("Acknowledge all", shift(Key::Q), "They stay in the list, greyed, while they last"),
            BreakDown => ("Inject a breakdown", plain(Key::B), "The selected unit is off the road for 45 minutes"),
            Jam => ("Inject a traffic jam", plain(Key::J), "For 45 minutes, drives take 1.6 times as long"),
            Training => ("Drills…", None, "Practise on a simulated shift, with a score and a debrief"),
            Hint => ("Hint", plain(Key::I), "What the optimizer would do next"),
            EndDrill => ("Debrief", None, "End the drill here, and see how it went"),
            Tour => ("Guided tour", None, "Two minutes"),
            Present => ("Presentation mode", plain(Key::F11), "Only the map and the gap curve, enlarged"),
            Show(Tab::Shift) => ("Shift", plain(Key::Num5), ""),
            SavePlan => ("Save plan…", command(Key::S), "Write the plan on screen as JSON"),
            SaveScenario => ("Save scenario…", None, "Write the scenario with its edits and overrides as JSON"),
            SaveShift => ("Save shift as…", both(Key::S), "Go on saving this shift in a file of your choice"),
            ExportLog => ("Export log…", None, "Write every command as CSV"),
            ExportCurves => ("Export curves…", None, "Write the solver's curves as CSV"),
            ExportChart => ("Export chart…", None, "Write the tab's chart as a PNG image"),
            Settings => ("Settings…", command(Key::Comma), "Calm, solving time, method and map tiles"),
            Quit => ("Quit", command(Key::Q), ""),
            Undo => ("Undo", command(Key::Z), ""),
            Redo => ("Redo", both(Key::Z), ""),
            NewEvent => ("New call…", plain(Key::N), "Find its place, take the details, and get the time to promise"),
            PlaceEvent => ("New call on the map", shift(Key::N), "Then click where it is; or double-click the map"),
            Rates => ("Rates and lateness…", command(Key::R), "What driving, waiting, overtime and lateness cost"),
            Office => ("Problems and rush hours…", None, "The office's kinds of problem, and its weekly rush hours"),
            WaitingPlaces => ("Waiting places…", None, "The places where the office has idle units wait"),
            Times => ("Planned and real times…", None, "How long drives and jobs really take, and a correction"),
            People => ("People and phones…", None, "Tokens for drivers, contractors and others, in a live shift"),
            Roster => ("Weekly roster…", None, "When each unit is on duty, week after week"),
            Reports => ("Reports…", None, "How any period went, as charts; and its ended calls as XLSX or CSV"),
            Erasure => ("Erase old details…", None, "After how long callers' details and units' tracks are erased"),
            Edit => ("Edit…", plain(Key::E), "Change the selected call, unit or contractor"),
            Flip => ("Other carriageway", plain(Key::V), "Put it on the other side of a divided road"),
            CancelEvent => ("Cancel call", plain(Key::Delete), "It stays in the search, with its history"),
            Accept => ("Accept", plain(Key::A), "Fix this suggestion, and any stops before it"),
            AcceptTour => ("Accept tour", shift(Key::A), "Fix the whole tour; more stops may follow it"),
            AcceptAll => ("Accept all", both(Key::A), "Accept every suggestion in the queue"),
            Reject => ("Reject", plain(Key::R), "Forbid this unit or contractor for this call, or dismiss this move"),
            Give => ("Give to…", plain(Key::G), "Choose the unit or contractor for this call"),
            TakeBack => ("Take back", plain(Key::K), "Take it from its unit or contractor, and make it open again"),
            Declined => ("Declined", plain(Key::D), "Record that the contractor or the driver declined this call"),
            Chain => ("Chain…", plain(Key::C), "Choose a call to be served directly after this one"),
            Lock => ("Lock tour", plain(Key::L), "Fix the tour exactly as it is"),
            SendHome => ("Send home", plain(Key::H), "Give the unit nothing beyond what it has accepted"),
            MoveUnit => {
                ("Move to…", shift(Key::M), "Send the idle unit to wait somewhere else; it stays free for calls")
            }
            CallOffMove => ("Call off move", shift(Key::K), "The unit waits where it has got to"),
            OutOfService => ("Out of service", plain(Key::O), "Take the unit out of service, or put it back"),
            Lift => ("Lift overrides", plain(Key::X), "Lift every override on the selection"),
            Remedy => {
                ("Go ahead", plain(Key::Y), "Apply the what-if; or after a refusal, take the way on that it offers")
            }
            Solve => ("Solve", plain(Key::F5), "Solve from scratch"),
            Stop => ("Stop", plain(Key::F6), "Stop the optimizer, and keep its best plan"),
            KeepImproving => ("Keep improving", plain(Key::F7), "Go on until the plan is proved best, or you stop it"),
            Fit => ("Fit", plain(Key::F), "Fit the map to everything"),
            ZoomIn => ("Zoom in", plain(Key::Plus), ""),
            ZoomOut => ("Zoom out", plain(Key::Minus), ""),
            Prices => {
                ("Colour by price", plain(Key::P), "Colour calls by dual price, to show where the fleet is short")
            }
            Theme => ("Dark or light", plain(Key::T), ""),
            Show(Tab::Timeline) => ("Timeline", plain(Key::Num1), ""),
            Show(Tab::Solver) => ("Solver", plain(Key::Num2), ""),
            Show(Tab::Overrides) => ("Overrides", plain(Key::Num3), ""),
            Show(Tab::Log) => ("Log", plain(Key::Num4), ""),
            Search => ("Search", command(Key::F), "Search jobs of any status, and units"),
            NextSuggestion => ("Next suggestion", plain(Key::ArrowDown), ""),
            PreviousSuggestion => ("Previous suggestion", plain(Key::ArrowUp), ""),
            NextEvent => ("Next in the list", plain(Key::ArrowRight), ""),
            PreviousEvent => ("Previous in the list", plain(Key::ArrowLeft), ""),
            NextUnit => ("Next unit", shift(Key::ArrowDown), ""),
            PreviousUnit => ("Previous unit", shift(Key::ArrowUp), ""),
            Back => ("Back", plain(Key::Escape), "End a drag or a preview, or clear the selection"),
            Help => ("Help", plain(Key::F1), "Keys and gestures"),
        }
    }

    /// The label and the hint, where the kind has its own.
    pub(super) fn reworded(self, kind: Kind) -> Caption {
        let words = &kind.words().actions;
        match self {
            NewEvent => words.new_event,
            PlaceEvent => words.place_event,
            CancelEvent => words.cancel_event,
            Edit => words.edit,
            Accept => words.accept,
            AcceptTour => words.accept_tour,
            Reject => words.reject,
            Give => words.give,
            Chain => words.chain,
            Lock => words.lock,
            Rates => words.rates,
            _ => None,
        }
    }
}
