//! `tourdesk import`.

use std::path::PathBuf;

use super::output::{check_target, deliver, tell, warn};
use super::{Failure, InputArguments, solve};
use crate::formats::sheets::{
    self, ColumnChoice, Content, DateOrder, ImportError, ImportOptions, ReadRoster, SkillSeparator, Table,
};
use crate::formats::{scenario_to_json, to_json};

const TABLE_ARGUMENTS: [&str; 12] = [
    "events",
    "units",
    "contractors",
    "roster",
    "now",
    "time_zone",
    "date_order",
    "column",
    "priority_is_rank",
    "skill_separator",
    "skip_bad_rows",
    "hidden_rows",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The calls: CSV, TSV, XLSX, XLS or ODS
    #[arg(long, value_name = "TABLE", required_unless_present = "from")]
    events: Option<PathBuf>,
    /// A GTFS zip or a benchmark file, in place of tables
    #[arg(long, value_name = "FILE", conflicts_with_all = TABLE_ARGUMENTS)]
    from: Option<PathBuf>,
    /// The units
    #[arg(long, value_name = "TABLE")]
    units: Option<PathBuf>,
    /// The contractors
    #[arg(long, value_name = "TABLE")]
    contractors: Option<PathBuf>,
    /// The weekly roster of those units
    #[arg(long, value_name = "TABLE", requires = "units")]
    roster: Option<PathBuf>,
    /// The instant of the snapshot [default: the first call]
    #[arg(long, value_name = "INSTANT")]
    now: Option<String>,
    /// For times without an offset, such as Europe/Berlin [default: the offset of --now, or this computer's zone]
    #[arg(long, value_name = "NAME")]
    time_zone: Option<String>,
    /// For dates such as 12/01/2026, where the tables do not show it
    #[arg(long, value_enum)]
    date_order: Option<DateOrder>,
    /// Read a column as a field, such as release="Logged"; repeat it for more. units.lat=Y is for one table only, and
    /// priority= reads no column as the priority
    #[arg(long, value_name = "FIELD=HEADER")]
    column: Vec<ColumnChoice>,
    /// Priority 1 is the most urgent [default: a priority is a weight, so the highest is]
    #[arg(long)]
    priority_is_rank: bool,
    /// What separates the skills in a cell [default: as the tables show]
    #[arg(long, value_enum)]
    skill_separator: Option<SkillSeparator>,
    /// Leave out the rows that cannot be read, and name them
    #[arg(long)]
    skip_bad_rows: bool,
    /// Also read the rows of a workbook that are hidden or filtered out
    #[arg(long)]
    hidden_rows: bool,
    #[command(flatten)]
    input: InputArguments,
    /// Write the scenario here, not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    if let Some(file) = &arguments.from {
        check_target(arguments.out.as_deref(), file)?;
        return deliver(
            scenario_to_json(&solve::load(file, &arguments.input)?.0.whole_scenario()),
            arguments.out.as_deref(),
        );
    }
    if arguments.input.roads.choice().is_some() || arguments.input.feed() != Default::default() {
        return Err(Failure::Usage("--roads and the flags for a GTFS zip go with --from".to_owned()));
    }
    let tables = read_tables(arguments)?;
    let tables: Vec<&Table> = tables.iter().collect();
    sheets::check_choices(&arguments.column, &tables).map_err(|error| Failure::Usage(error.to_string()))?;
    let imported = options(arguments).and_then(|options| sheets::import(&tables, &options));
    let mut imported = imported.map_err(|error| Failure::Usage(error.to_string()))?;
    if let Some(path) = &arguments.roster {
        check_target(arguments.out.as_deref(), path)?;
        let ReadRoster { duties, notes } = ReadRoster::of_file(path, &imported.scenario)?;
        imported.notes.extend(notes.iter().map(|note| format!("{}: {note}", path.display())));
        let office = &mut imported.scenario.office;
        office.roster = duties;
        office.time_zone = office.time_zone.take().or(arguments.time_zone.clone());
    }
    for note in &imported.notes {
        tell(format_args!("note: {note}"));
    }
    warn(&imported.warnings);
    deliver(to_json(&imported.scenario), arguments.out.as_deref())
}

fn read_tables(arguments: &Arguments) -> Result<Vec<Table>, Failure> {
    let mut tables = Vec::new();
    for (path, content) in [&arguments.events, &arguments.units, &arguments.contractors].into_iter().zip(Content::ALL) {
        let Some(path) = path else { continue };
        check_target(arguments.out.as_deref(), path)?;
        tables.push(Table::read(path, content, &arguments.column)?);
    }
    Ok(tables)
}

fn options(arguments: &Arguments) -> Result<ImportOptions, ImportError> {
    let mut options = ImportOptions {
        now: None,
        time_zone: arguments.time_zone.clone(),
        date_order: arguments.date_order,
        skill_separator: arguments.skill_separator,
        priority_is_rank: arguments.priority_is_rank,
        skips_bad_rows: arguments.skip_bad_rows,
        reads_hidden_rows: arguments.hidden_rows,
    };
    if let Some(now) = &arguments.now {
        options.set_now(now)?;
    }
    Ok(options)
}
