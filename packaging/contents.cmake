# The rest of what the packages hold, left in the build's packaging/contents/ for the recipes to
# place. They know where each format keeps such files, and how not to overwrite an admin's config.
set(contents "${output}/contents")
file(REMOVE_RECURSE "${contents}")

foreach(file leasehold cloud client)
  set(source "${CMAKE_CURRENT_SOURCE_DIR}/config/${file}.toml")
  leasehold_rename(file)
  leasehold_renamed_copy("${source}" "${contents}/config/${file}.toml")
endforeach()

# An admin copies commands from these pages. The others also name things that never change, such as
# the C API and the signed documents.
file(COPY "${PROJECT_SOURCE_DIR}/docs" DESTINATION "${contents}")
file(GLOB pages RELATIVE "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/docs/admins/*")
foreach(page IN LISTS pages)
  leasehold_renamed_copy("${PROJECT_SOURCE_DIR}/${page}" "${contents}/${page}")
endforeach()

include("${PROJECT_SOURCE_DIR}/cmake/bundled/inventory.cmake")
if(LEASEHOLD_DAEMONS)
  leasehold_inventory(leasehold "${contents}/site")
  leasehold_inventory(leasehold-cloud "${contents}/cloud")
endif()
if(LEASEHOLD_CLIENT)
  leasehold_inventory(leasehold-seat "${contents}/seat")
  leasehold_inventory(libleasehold "${contents}/library")
endif()
