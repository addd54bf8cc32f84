target_link_libraries(client_platform PRIVATE c-ares::cares)

# What the library and the command do as they are linked and loaded; see wrapped_calls.cpp.
add_library(client_linking OBJECT linking/linux/start.cpp linking/linux/wrapped_calls.cpp)
if(LEASEHOLD_SELF_CONTAINED)
  target_sources(client_linking PRIVATE linking/linux/old_glibc.cpp)
endif()
target_link_libraries(client_linking PUBLIC client_platform ${CMAKE_DL_LIBS})
set(wrapping __cxa_atexit fopen fopen64 pthread_create socket socketpair)
list(TRANSFORM wrapping PREPEND -Wl,--wrap=)
# The compiler refers to this one weakly, which would leave it to the app's libstdc++.
set(link_flags ${wrapping} -Wl,--undefined=__cxa_pure_virtual)
target_link_options(client_linking INTERFACE ${link_flags})
target_link_libraries(leasehold-seat PRIVATE client_linking)
target_link_libraries(libleasehold PRIVATE client_linking)

# A build with a name of its own has its own symbol versions, so that in one program, calls to two
# vendors' C functions each reach their own library.
string(MAKE_C_IDENTIFIER ${name} node)
string(TOUPPER ${node} node)
set(exports "${CMAKE_CURRENT_BINARY_DIR}/exports.map")
leasehold_renamed_copy("${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map" "${exports}"
                       LEASEHOLD_ ${node}_)

# The SONAME changes only if the C API breaks, which it is designed not to.
set_target_properties(libleasehold PROPERTIES SOVERSION 1 VERSION 1.0.0 LINK_DEPENDS "${exports}")
target_link_options(libleasehold PRIVATE "LINKER:--version-script=${exports}")
# A sanitizer's functions are in the program, and so are undefined here.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  target_link_options(libleasehold PRIVATE LINKER:-z,defs)
endif()

if(LEASEHOLD_SELF_CONTAINED)
  include("${CMAKE_CURRENT_LIST_DIR}/archive.cmake")
endif()
