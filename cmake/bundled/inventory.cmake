# Says what is inside a program, from what it is linked with, so that no list is kept by hand.

# leasehold_bundled_in(VARIABLE TARGET): the bundled libraries that TARGET links, at any depth.
function(leasehold_bundled_in variable target)
  set(waiting ${target})
  set(seen "")
  set(found "")
  while(NOT "${waiting}" STREQUAL "")
    list(POP_FRONT waiting next)
    if(NOT TARGET "${next}" OR next IN_LIST seen)
      continue()
    endif()
    list(APPEND seen ${next})
    get_target_property(aliased ${next} ALIASED_TARGET)
    get_target_property(folder ${next} BUNDLED_FOLDER)
    get_target_property(own ${next} LINK_LIBRARIES)
    get_target_property(passed_on ${next} INTERFACE_LINK_LIBRARIES)
    list(APPEND waiting ${aliased} ${own} ${passed_on})
    if(folder AND NOT aliased)
      list(APPEND found ${next})
    endif()
  endwhile()
  list(SORT found)
  set(${variable} ${found} PARENT_SCOPE)
endfunction()

# leasehold_component(VARIABLE NAME VERSION LICENSE PURL): one entry of a CycloneDX list.
function(leasehold_component variable name version license purl)
  string(CONFIGURE [[
    {
      "type": "library",
      "bom-ref": "@name@",
      "name": "@name@",
      "version": "@version@",
      "purl": "@purl@",
      "licenses": [{"expression": "@license@"}]
    }]] entry @ONLY)
  set(${variable} "${entry}" PARENT_SCOPE)
endfunction()

# leasehold_list_library(SOURCE LICENSE VERSION_FILE NOTICE_FILE...)
# Adds one of Debian's source packages to the caller's notices, components and references.
function(leasehold_list_library source license version_file)
  file(STRINGS "${version_file}" version)
  string(APPEND notices "\n==== ${source} ${version} ====\n")
  foreach(file IN LISTS ARGN)
    file(READ "${file}" text)
    string(APPEND notices "\n${text}")
  endforeach()
  string(REPLACE "+" "%2B" escaped "${version}")
  leasehold_component(entry ${source} ${version} "${license}"
                      "pkg:deb/debian/${source}@${escaped}?arch=source&distro=debian-12")
  set(notices "${notices}" PARENT_SCOPE)
  set(components "${components},\n${entry}" PARENT_SCOPE)
  set(references "${references}, \"${source}\"" PARENT_SCOPE)
endfunction()

# leasehold_inventory(TARGET FOLDER): writes third-party-notices and sbom.cdx.json there.
function(leasehold_inventory target folder)
  set(program ${target})
  leasehold_rename(program)
  set(gcc ${CMAKE_CXX_COMPILER_VERSION})
  set(notices "${program} holds the libraries below. Any others are the system's.

==== libstdc++ and libgcc ${gcc} ====

Copyright Free Software Foundation, Inc. They are under the GNU GPL, version 3 or later, with the
GCC Runtime Library Exception, version 3.1, which puts no condition on a program that holds them.
")
  leasehold_component(components gcc ${gcc} "GPL-3.0-or-later WITH GCC-exception-3.1"
                      "pkg:generic/gcc@${gcc}")
  set(references "\"gcc\"")

  leasehold_bundled_in(libraries ${target})
  foreach(library IN LISTS libraries)
    get_target_property(source ${library} BUNDLED_FOLDER)
    get_target_property(license ${library} BUNDLED_LICENSE)
    get_target_property(notice ${library} BUNDLED_NOTICE)
    list(TRANSFORM notice PREPEND "${LEASEHOLD_BUNDLED}/${source}/")
    leasehold_list_library(${source} ${license} "${LEASEHOLD_BUNDLED}/${source}/debian/version"
                           ${notice} "${LEASEHOLD_BUNDLED}/${source}/debian/copyright")
  endforeach()
  if(WIN32)
    execute_process(COMMAND dpkg-query --show "--showformat=\${Version}" mingw-w64-common
                    OUTPUT_FILE "${CMAKE_CURRENT_BINARY_DIR}/mingw-version" COMMAND_ERROR_IS_FATAL ANY)
    leasehold_list_library(mingw-w64 "ZPL-2.1 AND MIT AND BSD-3-Clause"
                           "${CMAKE_CURRENT_BINARY_DIR}/mingw-version"
                           /usr/share/doc/mingw-w64-common/copyright)
  endif()
  if(LEASEHOLD_SELF_CONTAINED)
    leasehold_list_library(openssl Apache-2.0 "${LEASEHOLD_SYSROOT}/openssl-version"
                           "${LEASEHOLD_SYSROOT}/usr/share/doc/libssl-dev/copyright"
                           /usr/share/common-licenses/Apache-2.0)
  endif()

  file(WRITE "${folder}/third-party-notices" "${notices}")
  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/sbom.cdx.json.in"
                 "${folder}/sbom.cdx.json" @ONLY)
endfunction()
