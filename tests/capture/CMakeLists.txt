tap485_add_tests(tap485_capture tap485_poll)
# uart_driver_test.cpp stands in for the calls that only a real UART's driver answers.
target_link_options(capture_tests PRIVATE LINKER:--wrap=ioctl LINKER:--wrap=stat64)
