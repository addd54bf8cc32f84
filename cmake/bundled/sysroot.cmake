# A toolchain file: the GCC 11 and the libraries that ./dev package unpacks in LEASEHOLD_SYSROOT.
# Nothing of the building machine's own gets into the programs.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES LEASEHOLD_SYSROOT)
set(CMAKE_SYSROOT "${LEASEHOLD_SYSROOT}")
set(CMAKE_C_COMPILER "${CMAKE_SYSROOT}/usr/bin/gcc-11")
set(CMAKE_CXX_COMPILER "${CMAKE_SYSROOT}/usr/bin/g++-11")
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)

# libsystemd's own dependencies are not in the sysroot; they are found when a program starts.
set(CMAKE_EXE_LINKER_FLAGS_INIT -Wl,--allow-shlib-undefined)
