- CHAR_ID: CHAR_ID_TEST
  BRIEF: Every option can be set.
  TESTING: 1

- CHAR_ID: HW_V1
  BRIEF: A Cortex-M0, with no serial port and no tick.
  TRIPLE: thumbv6m-none-eabi
  MACHINE: microbit
  FLASH_SIZE: 128 * 1024
  RAM_SIZE: 16 * 1024
  HAS_SYSTICK: false

- CHAR_ID: HW_V2
  BRIEF: UART3 is routed.
  SERIAL_DEBUG: SER_DBG_UART3
  HAS_UPLINK: true

- CHAR_ID: HW_V3
  BRIEF: USB took the pins of UART3.
  BASED_ON: HW_V2
  SERIAL_DEBUG: SER_DBG_UART2
  BAUD: 921600
