# For the programs alone: whenabouts::core does not link it, and builds without CLI11.
find_package(CLI11 CONFIG REQUIRED)

whenabouts_library(flags
  SOURCES flags.cc settings.cc values.cc
  PUBLIC whenabouts::text absl::time
  PRIVATE CLI11::CLI11)
