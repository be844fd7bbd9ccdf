- CHAR_ID: HW_V1
  BRIEF: A board.
  TRIM: -6
