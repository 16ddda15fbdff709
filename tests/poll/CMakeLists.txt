pkg_check_modules(LIBMODBUS REQUIRED IMPORTED_TARGET libmodbus)

tap485_add_tests(tap485_poll PkgConfig::LIBMODBUS)
add_dependencies(poll_tests tap485)
