//! A feed confirms only what is on disk, and starts only on a shift that it can store.

use std::fs;

use super::*;

/// The program must refuse to start, with and without a display.
fn assert_refused(file: &Path, folder: &Path, cause: &str) {
    // This names no display that exists, and the refusal comes before any is looked for.
    let no_socket = folder.join("no-display");
    for display in [Path::new(""), &no_socket] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tourdesk"));
        command.arg(file).args(["--offline", "--listen", "0"]).env("TOURDESK_DATA_DIR", folder);
        command.env_remove("DISPLAY").env("WAYLAND_DISPLAY", display).stderr(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let first_line = BufReader::new(process.stderr.take().unwrap()).lines().next().unwrap().unwrap();
        if first_line.starts_with("Listening") {
            process.kill().unwrap();
        }
        assert_eq!(process.wait().unwrap().code(), Some(2), "{first_line}");
        assert!(first_line.contains(cause), "{first_line}");
    }
}

#[test]
fn a_drill_takes_no_feed() {
    let folder = tempfile::tempdir().unwrap();
    let drill = folder.path().join("drill.json");
    let mut command = Command::new(env!("CARGO_BIN_EXE_tourdesk"));
    command.arg("drill").arg("--from").arg(fixture("two-vans.json")).arg("--out").arg(&drill);
    assert!(command.env("TOURDESK_DATA_DIR", folder.path()).status().unwrap().success());
    assert_refused(&drill, folder.path(), "A drill is not saved");
}

#[test]
fn a_file_that_is_missing_or_has_no_clock_takes_no_feed() {
    let folder = tempfile::tempdir().unwrap();
    assert_refused(&folder.path().join("missing.json"), folder.path(), "missing.json");
    assert_refused(&fixture("two-lorries.json"), folder.path(), "Only a roadside shift");
}

#[test]
fn a_data_folder_that_cannot_hold_a_shift_takes_no_feed() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("shifts"), "a file in the folder's place").unwrap();
    assert_refused(&fixture("two-vans.json"), folder.path(), "cannot be saved");
}

#[test]
fn a_start_leaves_no_file_and_a_key_is_on_disk_even_if_its_request_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    assert_eq!(fs::read_dir(folder.path().join("shifts")).unwrap().count(), 0);
    let take_back = |desk: &Desk, id: &str| {
        let route = format!("DELETE /orders/{id}?token={TOKEN}");
        desk.request(&route, &[("Idempotency-Key", "1")], String::new()).status()
    };
    assert_eq!(take_back(&desk, "tyre"), 200);
    drop(desk);
    let resumed = Desk::start(&saved_shift(folder.path()), folder.path(), &[]);
    assert_eq!(take_back(&resumed, "crash"), 422);
}

// Windows does not delete a file that is open.
#[cfg(unix)]
#[test]
fn a_shift_whose_file_is_deleted_is_written_again_before_the_next_answer() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    assert_eq!(desk.status("POST /calls", call("A")), 201);
    fs::remove_dir_all(folder.path().join("shifts")).unwrap();
    assert_eq!(desk.status("POST /calls", call("B")), 201);
    drop(desk);
    let resumed = Desk::start(&saved_shift(folder.path()), folder.path(), &[]);
    assert_eq!(["GET /calls/A", "GET /calls/B"].map(|route| resumed.status(route, Value::Null)), [200, 200]);
}
