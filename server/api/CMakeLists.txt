whenabouts_library(api
  SOURCES error_details.cc errors.cc json.cc methods.cc names.cc updates.cc wire_text.cc
  PUBLIC whenabouts::proto absl::status absl::statusor absl::time
  PRIVATE whenabouts::text)
