use egui::{Key, Modifiers};

use super::Bench;
use crate::kinds::roadside::{LoadClass, generate};
use crate::kinds::solving::Options;
use crate::protocol::{Disturbances, Policy, Strategy};
use crate::sim::{Simulation, world};
use crate::store::Store;

#[test]
fn slow_drives_are_shown_and_their_correction_is_taken_once_and_undone() {
    let day = generate(LoadClass::Day, 1, Some(80), Some(12));
    let script = world::script(&day, Disturbances { traffic: true, ..Disturbances::default() });
    let strategy = Strategy { policy: Policy::Nearest, ..Strategy::default() };
    let mut simulation = Simulation::new(world::begin(&day, script).unwrap(), strategy, Options::repeatable(1));
    simulation.run(&Default::default(), |_| {}).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("played.tourdesk");
    Store::in_memory(&simulation.desk).unwrap().save_as(&path).unwrap();

    let mut bench = Bench::open(Some(path));
    bench.menu("Shift", "Planned and real times");
    bench.sees("Plan every drive at 1.");
    bench.click("Take the correction");
    bench.logs("Change the office's settings");
    assert!(bench.view().scenario().office.drive_factor() > 1.05);
    bench.menu("Shift", "Planned and real times");
    bench.sees("There is nothing to correct");
    bench.click("Close");
    bench.press(Modifiers::COMMAND, Key::Z);
    bench.logs("Undo: Change the office's settings");
    assert_eq!(bench.view().scenario().office.drive_factor, None);
}
