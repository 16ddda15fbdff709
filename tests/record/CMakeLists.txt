tap485_add_tests()
