CHAR_ID: GATEWAY
BRIEF: Keeps the latest readings.
BASED_ON: LARGE_CHIP
queue/OVERWRITE: true
