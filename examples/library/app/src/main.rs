//! Takes ten readings, and prints those that the queue has kept.

toggle_rt::toggles!("yaml/");

#[toggle_rt::toggle]
fn main() {
    let mut queue = queue::Queue::EMPTY;
    (1..=10).for_each(|reading| queue.push(reading));
    println!("{CHAR_NAME} keeps {:?}", queue.readings());

    #[toggle(LOGS)]
    println!("sending to {NETWORK}");
}
