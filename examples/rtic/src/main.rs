//! An RTIC application for two boards under QEMU: `cargo run --features hw_v2`.

#![no_std]
#![no_main]

toggle_rt::toggles!("yaml/", default = HW_V1);

// The gate stands above RTIC, which so sees only what this board has.
#[toggle_rt::toggle]
#[rtic::app(device = lm3s6965, dispatchers = [SSI0])]
mod app {
    use lm3s6965::Interrupt;
    use semihosting::{println, process};
    use toggle_rt::toggle_if;

    #[shared]
    struct Shared {
        #[toggle(HAS_UART)]
        presses: u32,
        #[toggle(!HAS_UART)]
        presses: u8,
    }

    #[local]
    struct Local {}

    toggle_if! {
        if CHAR_ID == HW_V1 {
            const BUTTON: Interrupt = Interrupt::GPIOA;
        } else {
            const BUTTON: Interrupt = Interrupt::GPIOB;
        }
    }

    #[init]
    fn init(_: init::Context) -> (Shared, Local) {
        println!("{}", crate::CHAR_NAME);
        rtic::pend(BUTTON);
        #[toggle(HAS_UART)]
        rtic::pend(Interrupt::UART0);
        (Shared { presses: 0 }, Local {})
    }

    #[toggle_attr(CHAR_ID == HW_V1, task(binds = GPIOA, priority = 3, shared = [presses]))]
    #[toggle_attr(CHAR_ID == HW_V2, task(binds = GPIOB, priority = 3, shared = [presses]))]
    fn button(mut context: button::Context) {
        let size = context.shared.presses.lock(|presses| {
            *presses += 1;
            size_of_val(presses)
        });
        let port = if BUTTON as u8 == Interrupt::GPIOA as u8 { "GPIOA" } else { "GPIOB" };
        println!("button on {port}, in a {size}-byte counter");
    }

    toggle_if! {
        if HAS_UART {
            #[task(binds = UART0, priority = 2)]
            fn receive(_: receive::Context) {
                log::spawn().unwrap();
                println!("byte received");
            }

            #[task(priority = 1, shared = [presses])]
            async fn log(mut context: log::Context) {
                println!("logged {}", context.shared.presses.lock(|presses| *presses));
            }
        }
    }

    #[idle]
    fn idle(_: idle::Context) -> ! {
        println!("done");
        process::exit(0)
    }
}
