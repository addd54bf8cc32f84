cmake_minimum_required(VERSION 3.22)
project(Leasehold VERSION 0.1.0 LANGUAGES C CXX)

option(LEASEHOLD_TESTS "Build the tests" ON)
option(LEASEHOLD_WERROR "Treat compiler warnings as errors" OFF)
option(LEASEHOLD_MERGE_PARTS "Compile each daemon as one file, for lint and sanitizers" OFF)
set(LEASEHOLD_VERSION "${PROJECT_VERSION}" CACHE STRING "The version that programs report")
set(LEASEHOLD_VENDOR_ROOT "" CACHE FILEPATH "vendor-root.pem to build in; no other is then accepted")
set(LEASEHOLD_CLOUD_URL "" CACHE STRING "The vendor's address, for 'leasehold pair' without --cloud")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(common)
add_subdirectory(client)
add_subdirectory(daemon/site)
add_subdirectory(daemon/cloud)
add_subdirectory(packaging)

if(LEASEHOLD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
