# The chip. Its part sets these.

- {NAME: HAL,        DEFAULT: NONE, DECL: SYMBOL, BRIEF: Its crate., CHOICES: [embassy_nrf, embassy_stm32]}
- {NAME: CHIP,       DEFAULT: '',   DECL: str, BRIEF: Its feature there., FEATURES: ['@VALUE@']}
- {NAME: TRIPLE,     DEFAULT: '',   DECL: str, BRIEF: Its target., CARGO: target}
- {NAME: PROBE,      DEFAULT: '',   DECL: str, BRIEF: What flashes and runs it., CARGO: runner}
- {NAME: FLASH_AT,   DEFAULT: 0,    DECL: u32, BRIEF: Where its flash starts.}
- {NAME: FLASH_SIZE, DEFAULT: 0,    DECL: u32, BRIEF: Bytes of flash., MIN: 1}
- {NAME: RAM_SIZE,   DEFAULT: 0,    DECL: u32, BRIEF: Bytes of RAM., MIN: 1}
- {NAME: CHIP_PINS,  DEFAULT: [],   DECL: [SYMBOL], BRIEF: The pins that are free to use.}

# The wiring

- {NAME: SLOW_CLOCK, DEFAULT: InternalRC, DECL: SYMBOL, BRIEF: The source of an nRF's 32 kHz clock.}
- {NAME: LED_PIN,    DEFAULT: NONE,       DECL: SYMBOL, BRIEF: The status LED., UNIQUE: pins,
   CHOICES: [CHIP_PINS, NONE]}

- NAME: UART
  DEFAULT: NONE
  DECL: RECORD
  BRIEF: The port that reports keys.
  FIELDS:
    PORT: SYMBOL
    TX:   {DECL: SYMBOL, UNIQUE: pins, CHOICES: [CHIP_PINS]}
    DMA:  {DECL: SYMBOL, DEFAULT: NONE}
    BAUD: {DECL: u32, DEFAULT: NONE, OPTIONAL: true, BRIEF: Its speed on an STM32 if not the HAL's own.}

- NAME: DMA
  DEFAULT: []
  DECL: RECORD_LIST
  BRIEF: The DMA interrupts, and the channels that raise each.
  FIELDS:
    LINE:     {DECL: SYMBOL, UNIQUE: interrupts}
    CHANNELS: {DECL: [SYMBOL], UNIQUE: channels}

- NAME: KEY
  DEFAULT: []
  DECL: RECORD_LIST
  BRIEF: The keypad.
  FIELDS:
    PIN:       {DECL: SYMBOL, UNIQUE: pins, CHOICES: [CHIP_PINS]}
    SETTLE_MS: {DECL: u16, DEFAULT: 5, MAX: 50, BRIEF: How long the key bounces.}

- {NAME: KEY_COUNT, DEFAULT: LEN(KEY), TYPE: VALUE, DECL: usize, BRIEF: How many keys there are.}
