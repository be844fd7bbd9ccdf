//! An RTIC application for two boards under QEMU: `cargo run --features hw_v2`.

#![no_std]
#![no_main]

toggle_rt::toggles!("yaml/", default = HW_V1);

// The gate stands above RTIC, which so sees only what this board has.
#[toggle_rt::toggle]
#[rtic::app(device = lm3s6965, dispatchers = [#[toggle_each] SPARE_IRQS])]
mod app {
    use lm3s6965::Interrupt;
    use semihosting::{println, process};
    use toggle_rt::toggle_if;

    #[shared]
    struct Shared {
        #[toggle(UART_IRQ)]
        presses: u32,
        #[toggle(!UART_IRQ)]
        presses: u8,
    }

    #[local]
    struct Local {}

    #[init]
    fn init(_: init::Context) -> (Shared, Local) {
        println!("{}", crate::CHAR_NAME);
        rtic::pend(Interrupt::BUTTON_IRQ);
        #[toggle(UART_IRQ)]
        rtic::pend(Interrupt::UART_IRQ);
        (Shared { presses: 0 }, Local {})
    }

    #[task(binds = BUTTON_IRQ, priority = BUTTON_PRIORITY, shared = [presses])]
    fn button(mut context: button::Context) {
        let size = context.shared.presses.lock(|presses| {
            *presses += 1;
            size_of_val(presses)
        });
        println!(
            "button on {} at {}, in a {size}-byte counter",
            stringify!(BUTTON_IRQ),
            BUTTON_PRIORITY
        );
    }

    toggle_if! {
        if UART_IRQ {
            #[task(binds = UART_IRQ, priority = 2)]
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
