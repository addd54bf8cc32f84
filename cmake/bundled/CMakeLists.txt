# Compiles the libraries whose sources are in LEASEHOLD_BUNDLED into static ones, under the names
# that find_package would give. tools/package/inputs.sh makes that folder.
set(sources "${LEASEHOLD_BUNDLED}")
add_compile_options(-w "-ffile-prefix-map=${sources}=bundled")
set(CMAKE_POLICY_DEFAULT_CMP0077 NEW) # option() respects the variables that are set here
set(CMAKE_POLICY_DEFAULT_CMP0126 NEW) # and so does set(CACHE)

# bundled(TARGET ALIAS FOLDER LICENSE NOTICE): what the notices and the SBOM say of a library.
# NOTICE is its own license file, if the folder has one beside Debian's.
function(bundled target alias folder license)
  set_target_properties(${target} PROPERTIES BUNDLED_FOLDER ${folder} BUNDLED_LICENSE "${license}"
                                             BUNDLED_NOTICE "${ARGN}")
  if(NOT TARGET ${alias})
    add_library(${alias} ALIAS ${target})
  endif()
endfunction()

# headers_only(TARGET FOLDER)
function(headers_only target folder)
  add_library(${target} INTERFACE)
  target_include_directories(${target} SYSTEM INTERFACE "${sources}/${folder}")
endfunction()

# compiled(TARGET FOLDER PATTERN): FOLDER holds its headers.
function(compiled target folder pattern)
  file(GLOB files "${sources}/${pattern}")
  add_library(${target} STATIC ${files})
  target_include_directories(${target} SYSTEM PUBLIC "${sources}/${folder}")
endfunction()

headers_only(asio asio/include)
bundled(asio asio::asio asio BSL-1.0)

headers_only(cli11 cli11/include)
bundled(cli11 CLI11::CLI11 cli11 BSD-3-Clause)

headers_only(httplib cpp-httplib)
bundled(httplib httplib::httplib cpp-httplib MIT LICENSE)

headers_only(json nlohmann-json3/include)
bundled(json nlohmann_json::nlohmann_json nlohmann-json3 MIT)

headers_only(toml tomlplusplus/include)
bundled(toml tomlplusplus::tomlplusplus tomlplusplus MIT)

compiled(fmt fmtlib/include fmtlib/src/format.cc)
bundled(fmt fmt::fmt fmtlib MIT LICENSE.rst)

# Windows itself has the rest of what its client needs.
if(WIN32)
  return()
endif()

headers_only(spdlog spdlog/include)
target_compile_definitions(spdlog INTERFACE SPDLOG_FMT_EXTERNAL)
target_link_libraries(spdlog INTERFACE fmt)
bundled(spdlog spdlog::spdlog spdlog MIT LICENSE)

# As in Debian's build, deleted rows are overwritten: the cloud's hold secrets. Retention measures
# tables with dbstat.
compiled(sqlite3 sqlite3 sqlite3/sqlite3.c)
target_compile_definitions(sqlite3 PRIVATE SQLITE_SECURE_DELETE SQLITE_ENABLE_DBSTAT_VTAB
                           SQLITE_OMIT_LOAD_EXTENSION SQLITE_DEFAULT_MEMSTATUS=0
                           HAVE_FDATASYNC HAVE_USLEEP HAVE_LOCALTIME_R)
target_compile_options(sqlite3 PRIVATE -fno-strict-aliasing)
target_link_libraries(sqlite3 PRIVATE Threads::Threads)
bundled(sqlite3 SQLite::SQLite3 sqlite3 blessing LICENSE.md)

compiled(sqlitecpp sqlitecpp/include sqlitecpp/src/*.cpp)
set_target_properties(sqlitecpp PROPERTIES UNITY_BUILD ON)
target_compile_definitions(sqlitecpp PUBLIC SQLITE_OMIT_LOAD_EXTENSION)
target_link_libraries(sqlitecpp PUBLIC sqlite3)
bundled(sqlitecpp SQLiteCpp::SQLiteCpp sqlitecpp MIT LICENSE.txt)

if(LEASEHOLD_DAEMONS)
  foreach(part DOCS EXAMPLES PKGCONFIG TESTS TOOLS)
    set(EXPAT_BUILD_${part} OFF)
  endforeach()
  set(EXPAT_SHARED_LIBS OFF)
  # These came with glibc 2.36. Without them, expat uses getrandom.
  set(HAVE_ARC4RANDOM OFF)
  set(HAVE_ARC4RANDOM_BUF OFF)
  add_subdirectory("${sources}/expat/expat" expat)
  # Debian's patches test the value of XML_DTD, which expat's CMake files define without one.
  file(CONFIGURE OUTPUT expat-config/expat_config.h CONTENT [[
#include_next <expat_config.h>
#undef XML_DTD
#define XML_DTD 1
]])
  target_include_directories(expat BEFORE PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/expat-config")
  bundled(expat EXPAT::EXPAT expat MIT COPYING)
endif()

if(LEASEHOLD_CLIENT)
  foreach(part SHARED INSTALL BUILD_TOOLS)
    set(CARES_${part} OFF)
  endforeach()
  set(CARES_STATIC ON)
  set(CARES_STATIC_PIC ON)
  add_subdirectory("${sources}/c-ares" c-ares)
  bundled(c-ares c-ares::cares c-ares MIT LICENSE.md)
endif()

# HTTP and proxies, and SMTP for the daemons. The CA certificates are found at run time.
foreach(part ALTSVC COOKIES DICT DOH FILE FTP GOPHER HSTS IMAP LDAP LDAPS MQTT NETRC POP3 RTSP SMB
             TELNET TFTP)
  set(CURL_DISABLE_${part} ON)
endforeach()
foreach(part BUILD_CURL_EXE BUILD_SHARED_LIBS BUILD_TESTING CURL_ENABLE_EXPORT_TARGET
             CURL_USE_LIBPSL CURL_USE_LIBSSH2 CURL_ZLIB ENABLE_MANUAL PICKY_COMPILER USE_LIBIDN2)
  set(${part} OFF)
endforeach()
if(NOT LEASEHOLD_DAEMONS)
  set(CURL_DISABLE_SMTP ON)
endif()
set(CURL_USE_OPENSSL ON)
set(CURL_CA_BUNDLE none CACHE STRING "" FORCE)
set(CURL_CA_PATH none CACHE STRING "" FORCE)
add_subdirectory("${sources}/curl" curl)
# Not every distribution's OpenSSL has engines.
target_compile_definitions(libcurl PRIVATE OPENSSL_NO_ENGINE)
bundled(libcurl CURL::libcurl curl curl COPYING)
