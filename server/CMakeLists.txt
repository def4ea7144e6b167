add_subdirectory(api)
add_subdirectory(store)
add_subdirectory(service)
add_subdirectory(rpc)
add_subdirectory(web)

whenabouts_program(whenaboutsd
  SOURCES main.cc
  LINK whenabouts::rpc whenabouts::service whenabouts::store_drivers whenabouts::metered_new
       CLI11::CLI11 spdlog::spdlog)
target_compile_definitions(whenaboutsd PRIVATE WHENABOUTS_VERSION="${PROJECT_VERSION}")
