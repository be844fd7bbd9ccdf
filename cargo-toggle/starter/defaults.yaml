# yaml-language-server: $schema=schema/defaults.schema.json
# What can be configured. A board may set an OPTION, never a VALUE.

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
  BRIEF: Debug output is off.

- NAME: SER_DBG_UART3
  DEFAULT: 3
  TYPE: VALUE
  DECL: MACRO_INT8
  BRIEF: Debug output goes to UART3.
