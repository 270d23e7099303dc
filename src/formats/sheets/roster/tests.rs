use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::*;

fn read(bytes: impl AsRef<[u8]>) -> Result<ReadRoster, InputError> {
    let scenario = serde_json::from_str(include_str!("../../../../fixtures/two-vans.json")).unwrap();
    ReadRoster::parse("roster", bytes.as_ref(), &scenario)
}

fn lines(bytes: impl AsRef<[u8]>) -> Vec<String> {
    let in_words = |duty: &WeeklyDuty| {
        format!("{} {:?} {} {}", duty.unit, duty.days, duty.from.strftime("%R"), duty.until.strftime("%R"))
    };
    read(bytes).unwrap().duties.iter().map(in_words).collect()
}

#[test]
fn a_row_is_a_duty_however_its_days_and_times_are_written() {
    let table = "Week 3\n\nFahrzeug;Tage;Von;Bis;Fahrer\nnorth;Mo, Di, Mi, Do, Fr, Sa;6;2:30 pm;x\nsouth;Fri – Mon;22:00;24:00;y";
    assert_eq!(
        lines(table),
        ["north [Mon, Tue, Wed, Thu, Fri, Sat] 06:00 14:30", "south [Mon, Fri, Sat, Sun] 22:00 00:00"]
    );
    assert_eq!(read(table).unwrap().notes.last().unwrap(), "not used: Fahrer");
}

#[test]
fn a_column_for_each_weekday_gives_a_line_for_each_kind_of_duty() {
    let table = "unit,Mon,Tue,Wed,Thu\nnorth,8-16,08:00 to 16:00,off,\"6-10, 22-6\"\nsouth,,-";
    let expected = ["north [Mon, Tue] 08:00 16:00", "north [Thu] 06:00 10:00", "north [Thu] 22:00 06:00"];
    assert_eq!(lines(table), expected);
}

#[test]
fn a_workbooks_times_are_times() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["Unit", "Days", "Start", "End"]).unwrap().write_row(1, 0, ["north", "daily"]).unwrap();
    let clock = Format::new().set_num_format("hh:mm");
    for (column, hour) in [(2, 7), (3, 15)] {
        sheet.write_datetime_with_format(1, column, ExcelDateTime::from_hms(hour, 20, 0).unwrap(), &clock).unwrap();
    }
    assert_eq!(lines(workbook.save_to_buffer().unwrap()), ["north [Mon, Tue, Wed, Thu, Fri, Sat, Sun] 07:20 15:20"]);
}

#[test]
fn a_bad_cell_is_named_and_nothing_is_read() {
    for (row, error) in [
        ("west,Mon,8,16", "row 3, column unit: \"west\" is not the id of a unit"),
        ("north,Mon-Someday,8,16", "row 3, column days: \"Mon-Someday\" is not a list of days"),
        ("north,Mon,25,16", "row 3, column from: \"25\" is not a time of day"),
        ("north,Mon,8", "row 3, column until: \"\" is not a time of day"),
        ("north,Mon,8,16,17", "row 3: it has more cells than the header"),
    ] {
        let found = read(format!("unit,days,from,until\nsouth,Sun,8,16\n{row}")).unwrap_err().to_string();
        assert!(found.contains(error), "{found}");
    }
    assert!(read("id,lat,lon\nnorth,1,2").unwrap_err().cause.starts_with("no row names a roster's columns"));
    assert_eq!(read("unit,Mon\n").unwrap_err().cause, "it has no duties");
}
