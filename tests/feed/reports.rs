//! Reports on a period, and its ended calls as tables.

use calamine::{Data, Reader, Xlsx};

use super::*;

#[test]
fn a_report_counts_the_work_and_its_tables_keep_text_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    assert_eq!(desk.status("PATCH /calls/crash", json!({"caller": "=1+1"})), 200);
    for (event, by) in [("crash", "garage"), ("battery", "south")] {
        assert_eq!(desk.status("POST /orders", json!({"event": event, "to": by})), 201);
        for status in ["en_route", "on_scene", "done"] {
            assert_eq!(
                desk.status(&format!("POST /units/{by}/status"), json!({"status": status, "event": event})),
                200
            );
        }
    }
    let report = desk.get("/report");
    let total = &report["total"];
    assert_eq!([&total["calls"], &total["reached"], &total["outcomes"]["not_ended"]], [3, 2, 1]);
    assert_eq!(report["contractors"], json!([{"id": "garage", "jobs": 1, "spend": 120.0}]));
    assert_eq!([&total["decisions"]["accepted"], &total["decisions"]["given"]], [1, 1]);
    assert_eq!(desk.get("/report?from=2026-01-12T07:55:00+01:00")["total"]["calls"], 1);
    for period in ["from=noon", "from=2026-01-12T09:00:00Z&until=2026-01-12T08:00:00Z", "from=0001-01-01T00:00:00Z"] {
        assert_eq!(desk.status(&format!("GET /report?{period}"), Value::Null), 400, "{period}");
    }

    let download = |name: &str| {
        let mut response = desk.request(&format!("GET /report/{name}?token={TOKEN}"), &[], String::new());
        response.body_mut().read_to_vec().unwrap()
    };
    let csv = String::from_utf8(download("calls.csv")).unwrap();
    assert!(csv.lines().count() == 3 && csv.contains(",'=1+1,"), "{csv}");
    let mut workbook = Xlsx::new(std::io::Cursor::new(download("calls.xlsx"))).unwrap();
    let sheet = workbook.worksheet_range_at(0).unwrap().unwrap();
    assert_eq!(sheet.height(), 3);
    assert!(sheet.rows().nth(1).unwrap().contains(&Data::String("=1+1".to_owned())));
}
