# Each name is a cargo feature. `cargo toggle check` looks at every valid mix of them.
- {CHAR_ID: REV_A}
- {CHAR_ID: REV_B}
- {CHAR_ID: REV_C}

- {OVERLAY: IMU_FAKE, GROUP: imu}
- {OVERLAY: IMU_GYRO, GROUP: imu}

- {OVERLAY: LOG}
