# The build

- NAME: CHIP
  DEFAULT: nrf52832
  TYPE: OPTION
  DECL: SYMBOL
  BRIEF: The microcontroller.
  CHOICES: [nrf52832, nrf52840]
  FEATURES: [embassy-nrf/@VALUE@]

- NAME: TRIPLE
  DEFAULT: thumbv7em-none-eabihf
  TYPE: VALUE
  DECL: MACRO_CHAR_ARRAY
  BRIEF: Both chips are a Cortex-M4F.
  CARGO: target

- NAME: PROBE
  DEFAULT: 'CHIP == nrf52840 ? "probe-rs run --chip nRF52840_xxAA" : "probe-rs run --chip nRF52832_xxAA"'
  TYPE: VALUE
  DECL: MACRO_CHAR_ARRAY
  BRIEF: What flashes and runs the program.
  CARGO: runner

- NAME: FLASH_SIZE
  DEFAULT: '(CHIP == nrf52840 ? 1024 : 512) * 1024'
  TYPE: VALUE
  DECL: MACRO_UINT32
  BRIEF: Bytes of flash.

- NAME: RAM_SIZE
  DEFAULT: '(CHIP == nrf52840 ? 256 : 64) * 1024'
  TYPE: VALUE
  DECL: MACRO_UINT32
  BRIEF: Bytes of RAM.

# The wiring

- {NAME: SLOW_CLOCK, DEFAULT: InternalRC, TYPE: OPTION, DECL: SYMBOL, BRIEF: The source of the 32 kHz clock.}
- {NAME: LED_PIN,    DEFAULT: NONE,       TYPE: OPTION, DECL: SYMBOL, BRIEF: The status LED.}
- {NAME: UART,       DEFAULT: UARTE0,     TYPE: OPTION, DECL: SYMBOL, BRIEF: The port that reports keys.}
- {NAME: UART_IRQ,   DEFAULT: UART,       TYPE: VALUE,  DECL: SYMBOL, BRIEF: Its interrupt.}
- {NAME: TX_PIN,     DEFAULT: P0_06,      TYPE: OPTION, DECL: SYMBOL, BRIEF: Its output.}

- {NAME: KEY_PINS,  DEFAULT: [],            TYPE: OPTION, DECL: SYMBOL_LIST,       BRIEF: The keypad's inputs.}
- {NAME: KEY_COUNT, DEFAULT: LEN(KEY_PINS), TYPE: VALUE,  DECL: MACRO_UINTPTR,     BRIEF: How many there are.}
- {NAME: SETTLE_MS, DEFAULT: [],            TYPE: OPTION, DECL: CONST_UINT16_LIST, BRIEF: How long each key bounces.,
   MAX: 50}
