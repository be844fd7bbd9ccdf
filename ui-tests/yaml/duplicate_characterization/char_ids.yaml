- CHAR_ID: HW_V1
  BRIEF: A board.

- CHAR_ID: HW_V1
  BRIEF: A board.
