//! `GET /forecast`.

use super::*;

#[test]
fn the_forecast_rests_on_the_given_history_and_follows_a_burst_of_calls() {
    let folder = tempfile::tempdir().unwrap();
    let mut table = "call_time,lat,lon\n".to_owned();
    for day in 1..=7 {
        for hour in 0..24 {
            table += &format!("2025-12-{day:02} {hour:02}:30,49.55,8.4\n");
        }
    }
    let path = folder.path().join("past.csv");
    std::fs::write(&path, table).unwrap();
    let desk = Desk::two_vans(folder.path(), &["--history", path.to_str().unwrap()]);

    let calm = desk.get("/forecast");
    assert_eq!(calm["basis"]["past_calls"], 168);
    assert_eq!(calm["zones"][0]["place"], json!({"lat": 49.55, "lon": 8.4}));
    assert_eq!(calm["hours"][0]["units_on_duty"], 2.0);
    assert!((calm["calls_per_hour"].as_f64().unwrap() - 1.0).abs() < 0.05, "{calm}");

    // A call of the shift's first second may have been open before it.
    let calls = std::cell::Cell::new(0);
    desk.wait_for("GET /forecast", |forecast| {
        calls.set(calls.get() + 1);
        assert_eq!(desk.status("POST /calls", call(&format!("C{}", calls.get()))), 201);
        forecast["surge"].as_f64().unwrap() > 2.0
    });
}
