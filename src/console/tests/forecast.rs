//! The Forecast tab, and importing past calls.

use super::*;

#[test]
fn past_calls_are_imported_with_a_picked_column_and_forgotten_again() {
    let mut bench = Bench::two_vans();
    let scenario = bench.view().scenario().clone();
    let place = scenario.units[0].position;
    let mut table = "when,lat,lon\n".to_owned();
    for call in 1..=1200 {
        table += &format!("{},{},{}\n", scenario.now.plus(-300 * call), place.lat, place.lon);
    }
    let path = bench.folder.path().join("past.csv");
    std::fs::write(&path, table).unwrap();

    bench.key(Key::Num7);
    bench.sees("With no history");
    bench.click("Import past calls…");
    bench.enter(path.to_str().unwrap());
    bench.fill("Columns", "release=when");
    bench.sees("The forecast rests on 1200 past calls");
    bench.sees("About 12 calls in the next hour.");
    bench.sees("Short of units from");

    bench.menu("File", "Forget imported calls");
    bench.sees("With no history");
}
