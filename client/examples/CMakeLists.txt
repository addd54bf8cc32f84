# A project of its own, to be copied:
#   cmake -B build -DVENDOR_ROOT=/path/to/vendor-root.pem && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(LeaseholdExamples LANGUAGES C CXX)

find_package(leasehold REQUIRED)

# The root is compiled in: an app that read it from a file could be given another.
set(VENDOR_ROOT "" CACHE FILEPATH "The vendor's public root, vendor-root.pem")
file(STRINGS "${VENDOR_ROOT}" root_lines)
list(JOIN root_lines "" root_text)
add_compile_definitions("VENDOR_ROOT=\"${root_text}\"")

add_executable(hold-c hold.c)
target_link_libraries(hold-c PRIVATE leasehold::leasehold)

add_executable(hold-cpp hold.cpp)
target_compile_features(hold-cpp PRIVATE cxx_std_17)
target_link_libraries(hold-cpp PRIVATE leasehold::leasehold)
