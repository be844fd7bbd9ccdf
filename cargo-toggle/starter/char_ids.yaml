# yaml-language-server: $schema=schema/char_ids.schema.json
# The boards. Each is a cargo feature; run `cargo toggle sync` after adding or removing one.

- CHAR_ID: CHAR_ID_TEST
  BRIEF: Host tests. With toggle-rt, they can set every typed option.
  TESTING: 1

- CHAR_ID: HW_V1
  BRIEF: First revision.

- CHAR_ID: HW_V2
  BRIEF: Second revision, with UART3 routed.
  SERIAL_DEBUG: SER_DBG_UART3
