find_package(prometheus-cpp CONFIG REQUIRED)

whenabouts_library(gateway
  SOURCES address.cc gateway.cc gateway_call.cc log.cc metrics.cc monitor_metrics.cc
          secret_file.cc tls.cc tokens.cc
  PUBLIC whenabouts::service
  PRIVATE whenabouts::text absl::cleanup OpenSSL::SSL prometheus-cpp::core spdlog::spdlog)
set_source_files_properties(metrics.cc PROPERTIES
  COMPILE_DEFINITIONS WHENABOUTS_VERSION="${PROJECT_VERSION}")
