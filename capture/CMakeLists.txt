pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)
find_package(ZLIB REQUIRED)

tap485_add_library(capture tap485_decode PkgConfig::PCAP ZLIB::ZLIB Threads::Threads)
