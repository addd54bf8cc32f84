leasehold_library(cloud_store store PUBLIC leasehold_store leasehold_protocol)
leasehold_library(cloud_licensing licensing PUBLIC cloud_store leasehold_http leasehold_service)
leasehold_library(cloud_sync sync PUBLIC cloud_licensing)
leasehold_library(cloud_outbox outbox PUBLIC cloud_licensing)
leasehold_library(cloud_api api PUBLIC cloud_sync leasehold_http_server)
leasehold_library(cloud_cli cli PUBLIC cloud_api cloud_outbox leasehold_cli)

add_executable(leasehold-cloud cli/main.cpp)
target_link_libraries(leasehold-cloud PRIVATE cloud_cli)
