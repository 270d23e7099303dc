use super::*;

#[test]
fn a_reader_that_sleeps_finds_only_the_newest_messages() {
    let sender = Newest::new(2);
    for number in 0..1000 {
        sender.send(number);
    }
    assert_eq!(sender.receiver().try_iter().collect::<Vec<_>>(), [998, 999]);
}

#[test]
fn a_request_that_cannot_be_delivered_says_why() {
    let (connection, office) = connect(std::sync::Arc::new(|| {}));
    let refused = (0..10_000).find_map(|_| connection.send(Request::Solve).err());
    assert_eq!(refused, Some(LinkError::Full));
    drop(office);
    assert_eq!(connection.send(Request::Solve), Err(LinkError::Closed));
}
