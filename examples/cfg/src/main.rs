//! Three boards, one of two sensors, and a logger.

#[cfg(all(feature = "rev-a", feature = "imu-gyro"))]
compile_error!("revision A has no bus for the gyroscope");

#[cfg(not(feature = "rev-a"))]
const BUS: u8 = 1;

#[cfg(feature = "imu-gyro")]
fn sensor() -> String {
    format!("gyroscope on bus {BUS}")
}

#[cfg(feature = "imu-fake")]
fn sensor() -> String {
    "no sensor".to_owned()
}

fn main() {
    #[cfg(feature = "log")]
    println!("starting");
    #[cfg(not(feature = "rev-a"))]
    println!("bus {BUS} is up");
    println!("{}", sensor());
}
