# What `cmake --install` installs, and the two Debian packages that CPack makes of it.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/noma)
set_target_properties(noma_core PROPERTIES EXPORT_NAME core)
install(TARGETS noma_core EXPORT noma-targets COMPONENT library
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/noma)
install(DIRECTORY lib/base lib/cell lib/learning lib/nr lib/paper lib/radio lib/scheduling
                  lib/simulation
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/noma/lib COMPONENT library FILES_MATCHING PATTERN *.h)
install(DIRECTORY ${NOMA_RELEASED_HEADERS_DIR}/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/noma
        COMPONENT library)
install(EXPORT noma-targets NAMESPACE noma:: DESTINATION ${config_dir} COMPONENT library)
write_basic_package_version_file(noma-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES lib/noma-config.cmake ${PROJECT_BINARY_DIR}/noma-config-version.cmake
        DESTINATION ${config_dir} COMPONENT library)

if(NOMA_BUILD_PROGRAMS)
  install(TARGETS noma-server noma-agent noma-sim noma-ctl COMPONENT programs)
  install(FILES client/ctl/noma-ctl.bash RENAME noma-ctl
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT programs)
  install(DIRECTORY proto/noma DESTINATION ${CMAKE_INSTALL_DATADIR}/noma/proto COMPONENT programs)
  install(FILES deploy/systemd/noma-server.service DESTINATION lib/systemd/system COMPONENT programs)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The noma maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME noma)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_DEPENDS sqlite3) # For backups.
set(CPACK_DEBIAN_PROGRAMS_DESCRIPTION "The scheduler service, its control tool, the learning agent and the simulator.")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libnoma-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS "libabsl-dev, libfmt-dev, libhwy-dev")
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The scheduling and learning algorithms, as a C++ library.")
include(CPack)
