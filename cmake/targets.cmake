# leasehold_sources(VARIABLE FOLDER): the sources that stand directly in FOLDER, main.cpp aside, and
# those in its linux/ or windows/.
function(leasehold_sources variable folder)
  file(GLOB sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp"
       "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/${LEASEHOLD_SYSTEM}/*.cpp")
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# leasehold_library(NAME FOLDER [PUBLIC targets...] [PRIVATE targets...])
# A static library of the sources in FOLDER.
function(leasehold_library name folder)
  cmake_parse_arguments(arg "" "" "PUBLIC;PRIVATE" ${ARGN})
  leasehold_sources(sources ${folder})
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC "${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
endfunction()

# leasehold_part(PROGRAM_PART FOLDER [PUBLIC targets...] [PRIVATE targets...])
# A library that is one folder of a daemon, named like site_seats. Most of a file's compile time goes
# into the standard headers, so LEASEHOLD_UNITY compiles the folder as one file. With
# LEASEHOLD_MERGE_PARTS the whole daemon is one, the library PROGRAM_parts, which NAME aliases.
function(leasehold_part name folder)
  if(LEASEHOLD_UNITY OR LEASEHOLD_MERGE_PARTS)
    set(CMAKE_UNITY_BUILD ON)
    set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
  endif()
  if(NOT LEASEHOLD_MERGE_PARTS)
    leasehold_library(${name} ${folder} ${ARGN})
    return()
  endif()
  string(REGEX REPLACE "_.*" "" program ${name})
  set(others ${ARGN})
  list(FILTER others EXCLUDE REGEX "^${program}_")
  if(TARGET ${program}_parts)
    leasehold_sources(sources ${folder})
    target_sources(${program}_parts PRIVATE ${sources})
    target_link_libraries(${program}_parts ${others})
  else()
    leasehold_library(${program}_parts ${folder} ${others})
  endif()
  add_library(${name} ALIAS ${program}_parts)
endfunction()

# leasehold_program(NAME LIBRARY): the program of cli/main.cpp, whose file has this build's name.
function(leasehold_program name library)
  add_executable(${name} cli/main.cpp)
  target_link_libraries(${name} PRIVATE ${library})
  set(file ${name})
  leasehold_rename(file)
  set_target_properties(${name} PROPERTIES OUTPUT_NAME ${file})
endfunction()

# leasehold_embed(TARGET FUNCTION FOLDER...)
# Compiles the text files under the given folders of web/ into TARGET, as the function
# `std::span<const http::Asset> leasehold::web::FUNCTION()`.
function(leasehold_embed target function)
  get_target_property(merged ${target} ALIASED_TARGET)
  if(merged)
    set(target ${merged})
  endif()
  set(files "")
  foreach(folder IN LISTS ARGN)
    file(GLOB_RECURSE found CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/web/${folder}/*")
    list(APPEND files ${found})
  endforeach()
  set(output "${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp")
  add_custom_command(
    OUTPUT "${output}"
    COMMAND "${CMAKE_COMMAND}" "-DFILES=${files}" "-DROOT=${PROJECT_SOURCE_DIR}/web"
            "-DFUNCTION=${function}" "-DOUTPUT=${output}" "-DLEASEHOLD_NAME=${LEASEHOLD_NAME}"
            "-DLEASEHOLD_PORT=${LEASEHOLD_PORT}" -P "${PROJECT_SOURCE_DIR}/cmake/embed.cmake"
    DEPENDS ${files} "${PROJECT_SOURCE_DIR}/cmake/embed.cmake"
            "${PROJECT_SOURCE_DIR}/cmake/names.cmake"
    VERBATIM)
  target_sources(${target} PRIVATE "${output}")
  set_source_files_properties("${output}" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
