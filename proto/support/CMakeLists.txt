whenabouts_library(support
  SOURCES digest.cc due.cc error_details.cc errors.cc fit.cc json.cc methods.cc names.cc
          routing.cc updates.cc wire_text.cc
  PUBLIC whenabouts::proto absl::status absl::statusor absl::time
  PRIVATE whenabouts::text OpenSSL::Crypto)
