# The build. The part of each chip sets these.

- NAME: CHIP
  DEFAULT: NONE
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

- {NAME: PROBE,      DEFAULT: '', TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: What flashes and runs it., CARGO: runner}
- {NAME: FLASH_SIZE, DEFAULT: 0,  TYPE: OPTION, DECL: MACRO_UINT32,     BRIEF: Bytes of flash., MIN: 1}
- {NAME: RAM_SIZE,   DEFAULT: 0,  TYPE: OPTION, DECL: MACRO_UINT32,     BRIEF: Bytes of RAM.,   MIN: 1}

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
