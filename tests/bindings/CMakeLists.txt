# Built in each client's own build folder by `./dev test bindings`.
add_executable(crypto_probe EXCLUDE_FROM_ALL crypto_probe.cpp)
target_link_libraries(crypto_probe PRIVATE leasehold_crypto)
if(TARGET client_linking)
  target_link_libraries(crypto_probe PRIVATE client_linking)
endif()
