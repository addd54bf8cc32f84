# What `cmake --install` installs, in components named after the packages. All text is given this
# build's name and ports.
set(LEASEHOLD_UNIT_DIR "lib/systemd/system" CACHE STRING "Where systemd's units are installed")
set(name ${LEASEHOLD_NAME})
set(output "${CMAKE_CURRENT_BINARY_DIR}")

# leasehold_reference(PROGRAM COMPONENT): the manual page and the completion that PROGRAM prints.
function(leasehold_reference program component)
  get_target_property(file ${program} OUTPUT_NAME)
  leasehold_renamed_copy("${CMAKE_CURRENT_SOURCE_DIR}/man/${program}.man" "${output}/${file}.man")
  add_custom_command(
    OUTPUT ${file}.1 ${file}.bash
    COMMAND ${program} --print-manual > ${file}.1
    COMMAND "${CMAKE_COMMAND}" -E cat ${file}.man >> ${file}.1
    COMMAND ${program} --print-completion > ${file}.bash
    DEPENDS ${program} "${output}/${file}.man"
    VERBATIM)
  add_custom_target(${program}-reference ALL DEPENDS ${file}.1 ${file}.bash)
  install(FILES "${output}/${file}.1"
          DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT ${component})
  install(FILES "${output}/${file}.bash" RENAME ${file}
          DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" COMPONENT ${component})
endfunction()

# leasehold_service(PROGRAM COMPONENT): a daemon with its unit, its user and its firewalld service.
function(leasehold_service program component)
  get_target_property(file ${program} OUTPUT_NAME)
  set(source "${PROJECT_SOURCE_DIR}/systemd/${program}")
  leasehold_renamed_copy("${source}.service" "${output}/${file}.service"
                         "/usr/bin/${name}" "${CMAKE_INSTALL_FULL_BINDIR}/${name}")
  leasehold_renamed_copy("${source}.sysusers" "${output}/${file}.conf")
  leasehold_renamed_copy("${CMAKE_CURRENT_SOURCE_DIR}/firewalld/${program}.xml"
                         "${output}/${file}.xml")

  install(TARGETS ${program} COMPONENT ${component})
  install(FILES "${output}/${file}.service"
          DESTINATION "${LEASEHOLD_UNIT_DIR}" COMPONENT ${component})
  install(FILES "${output}/${file}.conf" DESTINATION lib/sysusers.d COMPONENT ${component})
  install(FILES "${output}/${file}.xml" DESTINATION lib/firewalld/services COMPONENT ${component})
  leasehold_reference(${program} ${component})
endfunction()

if(LEASEHOLD_DAEMONS)
  leasehold_service(leasehold site)
  leasehold_service(leasehold-cloud cloud)
endif()
if(LEASEHOLD_CLIENT AND NOT CMAKE_CROSSCOMPILING)
  leasehold_reference(leasehold-seat client)
endif()

if(LEASEHOLD_BUNDLED)
  include(contents.cmake)
endif()
