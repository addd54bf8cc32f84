find_package(EXPAT REQUIRED)

leasehold_library(cloud_store store PUBLIC leasehold_store leasehold_protocol)
leasehold_library(cloud_licensing licensing PUBLIC cloud_store leasehold_http leasehold_mail
                  leasehold_service)
leasehold_library(cloud_sync sync PUBLIC cloud_licensing)
leasehold_library(cloud_outbox outbox PUBLIC cloud_licensing leasehold_mail)
leasehold_library(cloud_spreadsheet spreadsheet PUBLIC cloud_licensing leasehold_output)
leasehold_library(cloud_payments payments PUBLIC cloud_spreadsheet leasehold_cli)
leasehold_library(cloud_offboarding offboarding PUBLIC cloud_outbox cloud_payments
                  PRIVATE EXPAT::EXPAT)
leasehold_library(cloud_api api PUBLIC cloud_sync cloud_payments leasehold_admin
                  leasehold_http_server)
leasehold_embed(cloud_api cloud_assets cloud shared)
leasehold_library(cloud_cli cli PUBLIC cloud_api cloud_offboarding leasehold_cli)

add_executable(leasehold-cloud cli/main.cpp)
target_link_libraries(leasehold-cloud PRIVATE cloud_cli)
