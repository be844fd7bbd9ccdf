- CHAR_ID: HW_V1
  BRIEF: A board.

- BRIEF: No name.
  TRIM: 1
