- CHAR_ID: HW_V1
  BRIEF: A board.

- CHAR_ID: hw_v1
  BRIEF: Another.
