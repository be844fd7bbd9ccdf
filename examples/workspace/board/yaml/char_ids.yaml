- CHAR_ID: CHAR_ID_TEST
  BRIEF: Host tests.
  TESTING: 1

- CHAR_ID: HW_V1
  BRIEF: No serial port is routed.

- CHAR_ID: HW_V2
  BRIEF: UART3 is routed.
  SERIAL_DEBUG: SER_DBG_UART3
