- CHAR_ID: HW_V1
  BRIEF: A board.
