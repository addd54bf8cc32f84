# A toolchain file for the self-contained client: GCC 11, Debian 11's glibc and a static OpenSSL, as
# ./dev package unpacks them in LEASEHOLD_SYSROOT for LEASEHOLD_ARCHITECTURE (x86_64 or aarch64).
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES LEASEHOLD_ARCHITECTURE)
include("${CMAKE_CURRENT_LIST_DIR}/sysroot.cmake")
set(CMAKE_C_COMPILER "${CMAKE_SYSROOT}/usr/bin/${LEASEHOLD_ARCHITECTURE}-linux-gnu-gcc-11")
set(CMAKE_CXX_COMPILER "${CMAKE_SYSROOT}/usr/bin/${LEASEHOLD_ARCHITECTURE}-linux-gnu-g++-11")
set(CMAKE_LIBRARY_ARCHITECTURE ${LEASEHOLD_ARCHITECTURE}-linux-gnu)
if(NOT LEASEHOLD_ARCHITECTURE STREQUAL CMAKE_HOST_SYSTEM_PROCESSOR)
  set(CMAKE_SYSTEM_NAME Linux)
  set(CMAKE_SYSTEM_PROCESSOR ${LEASEHOLD_ARCHITECTURE})
endif()

# There is no shared libgcc here. Without the definition, libstdc++'s headers would take a program
# that is not linked with libpthread to have one thread, and skip their locks.
set(CMAKE_EXE_LINKER_FLAGS_INIT "-static-libgcc -static-libstdc++")
set(CMAKE_SHARED_LINKER_FLAGS_INIT "${CMAKE_EXE_LINKER_FLAGS_INIT}")
set(CMAKE_CXX_FLAGS_INIT -D_GLIBCXX_GTHREAD_USE_WEAK=0)

set(OPENSSL_USE_STATIC_LIBS ON)
set(LEASEHOLD_SELF_CONTAINED ON)
