# What is installed beside the targets, and the Debian package that holds it all.

install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs examples samples DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES packaging/tap485-sniff@.service DESTINATION lib/systemd/system)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The tap485 project")
# The folders must be readable by all, whatever the umask of the one who packs them.
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Listens to a bus without transmitting, decodes ComLynx, Eversolar, Fronius,\nLS INV 485, ISMG and Modbus RTU, and names what is wrong with it.")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "wireshark | tshark, bash-completion")
# The libraries that the binaries link, the plugin's version of libwireshark among them.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
include(CPack)
