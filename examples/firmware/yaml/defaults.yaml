- NAME: SERIAL_DEBUG
  DEFAULT: NO_SER_DBG
  DECL: MACRO_i8
  BRIEF: Port that carries debug output.
  CHOICES: [NO_SER_DBG, SER_DBG_UART2, SER_DBG_UART3]

- NAME: NO_SER_DBG
  DEFAULT: 0
  TYPE: VALUE
  DECL: MACRO_i8
  BRIEF: Output is off.

- NAME: SER_DBG_UART2
  DEFAULT: 2
  TYPE: VALUE
  DECL: MACRO_i8
  BRIEF: Output goes to UART2.

- NAME: SER_DBG_UART3
  DEFAULT: 3
  TYPE: VALUE
  DECL: MACRO_i8
  BRIEF: Output goes to UART3.

- NAME: BAUD
  DEFAULT: 115200
  DECL: u32
  BRIEF: Speed of the debug port.

- NAME: HAS_SYSTICK
  DEFAULT: true
  DECL: MACRO_bool
  BRIEF: The tick interrupt is used.

- NAME: HAS_UPLINK
  DEFAULT: false
  DECL: MACRO_bool
  BRIEF: The first serial port leads to the server.

- NAME: LOG_LEVEL
  DEFAULT: 0
  DECL: VAR_u8
  BRIEF: How much is logged.
  MAX: 3
  CATEGORY: ops

- NAME: STAMP
  DEFAULT: 0
  DECL: VAR_u64
  BRIEF: Written by the tick interrupt; its halves are always equal.
  LOCAL: true

- NAME: UNIT_NAME
  DEFAULT: bench
  DECL: VAR_str
  BRIEF: What the unit calls itself.
  MAX_LEN: 16

- NAME: TRIPLE
  DEFAULT: thumbv7m-none-eabi
  DECL: MACRO_str
  BRIEF: The target to build for.
  CARGO: target

- NAME: MACHINE
  DEFAULT: lm3s6965evb
  DECL: MACRO_str
  BRIEF: The machine that QEMU emulates.

- NAME: RUNNER
  DEFAULT: >
    "qemu-system-arm -M " MACHINE " -icount 6 -display none -monitor none"
    " -semihosting-config enable=on,target=native -kernel"
  TYPE: VALUE
  DECL: str
  BRIEF: What runs the program.
  DESCRIPTION: With `-icount` an interrupt may come between any two instructions, as on real hardware.
  CARGO: runner

- NAME: FLASH_SIZE
  DEFAULT: 256 * 1024
  DECL: u32
  BRIEF: Bytes of flash.

- NAME: RAM_SIZE
  DEFAULT: 64 * 1024
  DECL: u32
  BRIEF: Bytes of RAM.
