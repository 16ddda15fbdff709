find_package(rapidcheck REQUIRED)
tap485_add_tests(tap485_poll rapidcheck)
