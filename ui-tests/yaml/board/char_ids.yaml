- CHAR_ID: HW_V1
  BRIEF: A board.

- CHAR_ID: CHAR_ID_TEST
  BRIEF: Host tests.
  TESTING: 1
