# yaml-language-server: $schema=schema/defaults.schema.json
# What can be configured. A board may set any entry but a `TYPE: VALUE`, and must set one with no DEFAULT.

- NAME: SERIAL_DEBUG
  DECL: i8
  DEFAULT: NO_SER_DBG
  BRIEF: Port that carries debug output.
  CHOICES: [NO_SER_DBG, SER_DBG_UART3]

- {NAME: NO_SER_DBG, DECL: i8, DEFAULT: 0, TYPE: VALUE}
- {NAME: SER_DBG_UART3, DECL: i8, DEFAULT: 3, TYPE: VALUE}
