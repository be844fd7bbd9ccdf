- CHAR_ID: HW_V1
  BRIEF: A board.
  NO_SER_DBG: 2
