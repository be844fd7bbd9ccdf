- INCLUDE: chips.yaml

- CHAR_ID: TAG
  BRIEF: One key, and no LED.
  BASED_ON: NRF52832
  UART: {PORT: UARTE0, TX: P0_06}
  KEY: [{PIN: P0_13}]

- CHAR_ID: REMOTE
  BRIEF: Three keys, an LED and a crystal.
  BASED_ON: TAG
  SLOW_CLOCK: ExternalXtal
  LED_PIN: P0_17
  KEY: [KEY, {PIN: P0_14}, {PIN: P0_15, SETTLE_MS: 12}]

- CHAR_ID: CONSOLE
  BRIEF: The remote on the larger chip, with a fourth key and the second UART.
  BASED_ON: [REMOTE, NRF52840]
  UART: {PORT: UARTE1, TX: P1_02}
  KEY:
    - {PIN: P0_11, SETTLE_MS: 4}
    - {PIN: P0_12, SETTLE_MS: 4}
    - {PIN: P0_24, SETTLE_MS: 6}
    - {PIN: P1_08, SETTLE_MS: 20}

- CHAR_ID: PANEL
  BRIEF: Two keys on an STM32, which sends by DMA.
  BASED_ON: STM32G071
  LED_PIN: PA5
  UART: {PORT: USART2, TX: PA2, DMA: DMA1_CH2, BAUD: 9600}
  KEY: [{PIN: PC13}, {PIN: PB0}]
