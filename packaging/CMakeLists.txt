# What `cmake --install` installs, in components named after the packages. The files in config/ are
# left to the packages, which know how not to overwrite an admin's edits.
set(LEASEHOLD_UNIT_DIR "lib/systemd/system" CACHE STRING "Where systemd's units are installed")

# leasehold_reference(PROGRAM COMPONENT): the manual page and the completion that PROGRAM prints.
function(leasehold_reference program component)
  set(ending "${CMAKE_CURRENT_SOURCE_DIR}/man/${program}.man")
  add_custom_command(
    OUTPUT ${program}.1 ${program}.bash
    COMMAND ${program} --print-manual > ${program}.1
    COMMAND "${CMAKE_COMMAND}" -E cat "${ending}" >> ${program}.1
    COMMAND ${program} --print-completion > ${program}.bash
    DEPENDS ${program} "${ending}"
    VERBATIM)
  add_custom_target(${program}-reference ALL DEPENDS ${program}.1 ${program}.bash)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${program}.1"
          DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT ${component})
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${program}.bash" RENAME ${program}
          DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" COMPONENT ${component})
endfunction()

# leasehold_service(PROGRAM COMPONENT): a daemon with its unit and its user.
function(leasehold_service program component)
  set(source "${PROJECT_SOURCE_DIR}/systemd/${program}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${source}.service")
  file(READ "${source}.service" unit)
  string(REPLACE "/usr/bin/leasehold" "${CMAKE_INSTALL_FULL_BINDIR}/leasehold" unit "${unit}")
  file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/${program}.service" "${unit}")

  install(TARGETS ${program} COMPONENT ${component})
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${program}.service"
          DESTINATION "${LEASEHOLD_UNIT_DIR}" COMPONENT ${component})
  install(FILES "${source}.sysusers" RENAME ${program}.conf
          DESTINATION lib/sysusers.d COMPONENT ${component})
  leasehold_reference(${program} ${component})
endfunction()

leasehold_service(leasehold site)
leasehold_service(leasehold-cloud cloud)
leasehold_reference(leasehold-seat client)
