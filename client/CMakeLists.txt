leasehold_library(client_core core PUBLIC leasehold_protocol leasehold_http leasehold_cli)
leasehold_library(client_cli cli PUBLIC client_core)

leasehold_program(leasehold-seat client_cli)

# A build with a name of its own keeps its headers apart, and has its own symbol versions, so that
# in one program, calls to two vendors' C functions each reach their own library.
set(name ${LEASEHOLD_NAME})
set(header_folder "${CMAKE_INSTALL_INCLUDEDIR}")
if(NOT name STREQUAL "leasehold")
  string(APPEND header_folder "/${name}")
endif()
string(MAKE_C_IDENTIFIER ${name} node)
string(TOUPPER ${node} node)
set(exports "${CMAKE_CURRENT_BINARY_DIR}/exports.map")
leasehold_renamed_copy("${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map" "${exports}"
                       LEASEHOLD_ ${node}_)

# The SONAME changes only if the C API breaks, which it is designed not to.
add_library(libleasehold SHARED api/handle.cpp api/leasehold.cpp)
add_library(leasehold::leasehold ALIAS libleasehold)
set_target_properties(libleasehold PROPERTIES OUTPUT_NAME ${name} EXPORT_NAME ${name}
                                              SOVERSION 1 VERSION 1.0.0 LINK_DEPENDS "${exports}")
target_include_directories(libleasehold PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
                                               "$<INSTALL_INTERFACE:${header_folder}>")
target_link_libraries(libleasehold PRIVATE client_core)
# nodelete: a plugin's dlclose must not unmap the code of a running thread or an exit handler.
target_link_options(libleasehold PRIVATE "LINKER:--version-script=${exports}" LINKER:-z,nodelete)
# A sanitizer's functions are in the program, and so are undefined here.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  target_link_options(libleasehold PRIVATE LINKER:-z,defs)
endif()

install(TARGETS leasehold-seat RUNTIME COMPONENT client)
install(TARGETS libleasehold EXPORT leasehold LIBRARY COMPONENT client NAMELINK_COMPONENT client-dev)
install(DIRECTORY include/leasehold DESTINATION "${header_folder}" COMPONENT client-dev)

include(CMakePackageConfigHelpers)
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/${name}")
install(EXPORT leasehold NAMESPACE ${name}:: FILE ${name}-config.cmake
        DESTINATION "${package_folder}" COMPONENT client-dev)
string(REGEX MATCH "^[0-9.]+" numeric_version "${LEASEHOLD_VERSION}")
write_basic_package_version_file(${name}-config-version.cmake VERSION "${numeric_version}"
                                 COMPATIBILITY AnyNewerVersion)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${name}-config-version.cmake"
        DESTINATION "${package_folder}" COMPONENT client-dev)

# The file finds the rest from its own place, so it is right under any prefix.
file(RELATIVE_PATH pc_libdir "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_LIBDIR}")
cmake_path(ABSOLUTE_PATH header_folder BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}")
file(RELATIVE_PATH pc_includedir "${CMAKE_INSTALL_PREFIX}" "${header_folder}")
file(RELATIVE_PATH pc_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
string(REGEX REPLACE "/$" "" pc_to_prefix "${pc_to_prefix}")
configure_file(leasehold.pc.in ${name}.pc @ONLY)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${name}.pc"
        DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig" COMPONENT client-dev)
