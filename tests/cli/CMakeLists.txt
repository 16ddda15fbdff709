tap485_add_tests()
add_dependencies(cli_tests tap485)
