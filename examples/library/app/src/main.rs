//! Takes ten readings, and prints those that the queue has kept.

toggle_macros::toggles!("yaml/");

#[toggle_macros::toggle]
fn main() {
    let mut queue = queue::Queue::EMPTY;
    (1..=10).for_each(|reading| queue.push(reading));
    println!("{CHAR_NAME} keeps {:?}", queue.readings());

    print!("sending by {LINK}");
    #[toggle(LOGS)]
    print!(" to {NETWORK}");
    println!();
}
