- CHAR_ID: HW_V1
  BRIEF: A button on port A.

- CHAR_ID: HW_V2
  BRIEF: A button on port B, and a serial port.
  BUTTON_IRQ: GPIOB
  BUTTON_PRIORITY: 3
  UART_IRQ: UART0
  SPARE_IRQS: [SSI0, QEI0]
