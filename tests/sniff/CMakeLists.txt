pkg_check_modules(MODBUS REQUIRED IMPORTED_TARGET libmodbus)
tap485_add_tests(PkgConfig::MODBUS)
add_dependencies(sniff_tests tap485)
