CHAR_ID: SENSOR
BRIEF: Keeps the first few readings.
