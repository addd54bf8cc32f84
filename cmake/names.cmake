# A vendor's build has its own name and ports, so that it installs beside other vendors'.

# leasehold_rename(VARIABLE): applies to a text the rule that common/base/named.hpp describes.
function(leasehold_rename variable)
  math(EXPR cloud_port "${LEASEHOLD_PORT} + 1")
  set(text "${${variable}}")
  string(REPLACE "leasehold" "@name@" text "${text}")
  string(REGEX REPLACE "@name@(_[a-z])" "leasehold\\1" text "${text}")
  string(REPLACE "_@name@" "_leasehold" text "${text}")
  string(REPLACE "_leasehold._tcp" "_@name@._tcp" text "${text}")
  string(REPLACE "7468" "@port@" text "${text}")
  string(REPLACE "7469" "${cloud_port}" text "${text}")
  string(REPLACE "@port@" "${LEASEHOLD_PORT}" text "${text}")
  string(REPLACE "@name@" "${LEASEHOLD_NAME}" text "${text}")
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()

# leasehold_renamed_copy(SOURCE DESTINATION [FROM TO]): then also replaces FROM.
function(leasehold_renamed_copy source destination)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${source}")
  file(READ "${source}" contents)
  leasehold_rename(contents)
  if(ARGN)
    string(REPLACE ${ARGN} contents "${contents}")
  endif()
  file(WRITE "${destination}.new" "${contents}")
  file(COPY_FILE "${destination}.new" "${destination}" ONLY_IF_DIFFERENT)
  file(REMOVE "${destination}.new")
endfunction()
