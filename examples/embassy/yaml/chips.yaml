- PART: NRF52832
  BRIEF: The smaller nRF.
  HAL: embassy_nrf
  CHIP: embassy-nrf/nrf52832
  TRIPLE: thumbv7em-none-eabihf
  PROBE: probe-rs run --chip nRF52832_xxAA
  FLASH_SIZE: 512 * 1024
  RAM_SIZE: 64 * 1024
  CHIP_PINS: [P0_02, P0_03, P0_04, P0_05, P0_06, P0_07, P0_08, P0_11, P0_12, P0_13, P0_14, P0_15, P0_16, P0_17, P0_24]

- PART: NRF52840
  BRIEF: The larger nRF, with a second port of pins.
  BASED_ON: NRF52832
  CHIP: embassy-nrf/nrf52840
  PROBE: probe-rs run --chip nRF52840_xxAA
  FLASH_SIZE: 1024 * 1024
  RAM_SIZE: 256 * 1024
  CHIP_PINS: [CHIP_PINS, P1_01, P1_02, P1_03, P1_04, P1_05, P1_06, P1_07, P1_08]

- PART: STM32G071
  BRIEF: A Cortex-M0+ whose DMA channels share interrupts.
  HAL: embassy_stm32
  CHIP: embassy-stm32/stm32g071rb
  TRIPLE: thumbv6m-none-eabi
  PROBE: probe-rs run --chip STM32G071RBTx
  FLASH_AT: 0x08000000
  FLASH_SIZE: 128 * 1024
  RAM_SIZE: 36 * 1024
  CHIP_PINS: [PA0, PA1, PA2, PA3, PA4, PA5, PA6, PA7, PA8, PA9, PA10, PB0, PB1, PB2, PC4, PC5, PC13]
  DMA:
    - {LINE: DMA1_CHANNEL1,   CHANNELS: [DMA1_CH1]}
    - {LINE: DMA1_CHANNEL2_3, CHANNELS: [DMA1_CH2, DMA1_CH3]}
