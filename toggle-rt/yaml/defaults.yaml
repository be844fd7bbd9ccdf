# The toggles that the examples in the documentation use.

- NAME: SERIAL_DEBUG
  DEFAULT: NO_SER_DBG
  TYPE: OPTION
  DECL: MACRO_INT8
  BRIEF: Port that carries debug output.
  CHOICES: [NO_SER_DBG, SER_DBG_UART3]

- NAME: NO_SER_DBG
  DEFAULT: 0
  TYPE: VALUE
  DECL: MACRO_INT8
  BRIEF: Output is off.

- NAME: SER_DBG_UART3
  DEFAULT: 1
  TYPE: VALUE
  DECL: MACRO_INT8
  BRIEF: Output goes to UART3.

- NAME: BUFFER_LEN
  DEFAULT: 64
  TYPE: OPTION
  DECL: CONST_UINT16
  BRIEF: Bytes in the transmit buffer.

- NAME: LOG_LEVEL
  DEFAULT: 0
  TYPE: OPTION
  DECL: VAR_UINT8
  BRIEF: How much is logged.
  MAX: 3
  CATEGORY: ops

- NAME: FAST_CHARGE
  DEFAULT: true
  TYPE: OPTION
  DECL: VAR_BOOL
  BRIEF: The new charging curve.
  CATEGORY: experiment
  ROLLOUT: 25
