target_link_libraries(client_platform PRIVATE dnsapi iphlpapi)

# An app calls what this file lists, and sees nothing else.
set(exports "${CMAKE_CURRENT_BINARY_DIR}/${name}.def")
list(JOIN functions "\n  " lines)
file(CONFIGURE OUTPUT "${exports}" CONTENT "LIBRARY ${name}.dll\nEXPORTS\n  ${lines}\n")
target_sources(libleasehold PRIVATE linking/windows/start.cpp "${exports}")

# LLVM writes the import library in Microsoft's own form, which every linker takes.
find_program(DLLTOOL llvm-dlltool REQUIRED)
set_target_properties(libleasehold PROPERTIES PREFIX "" IMPORT_PREFIX "" IMPORT_SUFFIX .lib)
add_custom_command(TARGET libleasehold POST_BUILD VERBATIM
                   COMMAND "${DLLTOOL}" -m i386:x86-64 -d "${exports}"
                           -l "$<TARGET_LINKER_FILE:libleasehold>")
