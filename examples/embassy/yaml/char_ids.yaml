- PART: NRF52832
  BRIEF: The smaller chip.
  CHIP: nrf52832
  PROBE: probe-rs run --chip nRF52832_xxAA
  FLASH_SIZE: 512 * 1024
  RAM_SIZE: 64 * 1024

- PART: NRF52840
  BRIEF: The larger chip.
  CHIP: nrf52840
  PROBE: probe-rs run --chip nRF52840_xxAA
  FLASH_SIZE: 1024 * 1024
  RAM_SIZE: 256 * 1024

- CHAR_ID: TAG
  BRIEF: One key, and no LED.
  BASED_ON: NRF52832
  KEY_PINS: [P0_13]
  SETTLE_MS: [5]

- CHAR_ID: REMOTE
  BRIEF: Three keys, an LED and a crystal.
  BASED_ON: NRF52832
  SLOW_CLOCK: ExternalXtal
  LED_PIN: P0_17
  KEY_PINS: [P0_13, P0_14, P0_15]
  SETTLE_MS: [5, 5, 12]

- CHAR_ID: CONSOLE
  BRIEF: The remote on the larger chip, with a fourth key and the second UART.
  BASED_ON: [REMOTE, NRF52840]
  UART: UARTE1
  TX_PIN: P1_02
  KEY_PINS: [P0_11, P0_12, P0_24, P1_08]
  SETTLE_MS: [4, 4, 6, 20]
