cmake_minimum_required(VERSION 3.22)
project(Leasehold VERSION 0.3.0 LANGUAGES C CXX)

option(LEASEHOLD_TESTS "Build the tests" ON)
option(LEASEHOLD_WERROR "Treat compiler warnings as errors" OFF)
option(LEASEHOLD_UNITY "Compile each folder of a daemon as one file, which is quicker" OFF)
option(LEASEHOLD_MERGE_PARTS "Compile each daemon as one file, for lint and sanitizers" OFF)
set(LEASEHOLD_VERSION "${PROJECT_VERSION}" CACHE STRING "The version that programs report")
set(LEASEHOLD_VENDOR_ROOT "" CACHE FILEPATH "vendor-root.pem to build in; no other is then accepted")
set(LEASEHOLD_CLOUD_URL "" CACHE STRING "The vendor's address, for 'leasehold pair' without --cloud")
set(LEASEHOLD_NAME leasehold CACHE STRING "The name of the programs, units, users and folders")
set(LEASEHOLD_PORT 7468 CACHE STRING "The site's default port; the cloud's is the next")
set(LEASEHOLD_BUNDLED "" CACHE PATH "Sources of libraries to compile in, in place of the system's")

if(NOT LEASEHOLD_NAME MATCHES "^[a-z][a-z0-9-]*[a-z0-9]$" OR
   LEASEHOLD_NAME MATCHES "^(cloud|client)$")
  message(FATAL_ERROR "LEASEHOLD_NAME must be small letters, digits and dashes, such as acme, "
                      "and neither cloud nor client")
endif()
if(NOT LEASEHOLD_PORT MATCHES "^[1-9][0-9]*$" OR LEASEHOLD_PORT GREATER 65534)
  message(FATAL_ERROR "LEASEHOLD_PORT must be a number from 1 to 65534")
endif()

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/names.cmake)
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
