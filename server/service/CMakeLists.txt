find_package(PkgConfig REQUIRED)
pkg_check_modules(NETTLE REQUIRED IMPORTED_TARGET nettle)

whenabouts_library(service
  SOURCES analysis.cc assignment.cc board.cc board_rules.cc calls.cc catalog.cc digest.cc
          dispatcher.cc from_proto.cc jobs.cc mirror.cc model_builder.cc monitor_draft.cc
          monitor_editor.cc monitor_import.cc monitor_inquiry.cc monitors.cc options.cc paging.cc
          refinement.cc response_channel.cc service.cc ticker.cc to_proto.cc workers.cc
  PUBLIC whenabouts::store whenabouts::analysis whenabouts::evidence whenabouts::formats
  PRIVATE whenabouts::text absl::cleanup PkgConfig::NETTLE)
set_source_files_properties(service.cc PROPERTIES
  COMPILE_DEFINITIONS WHENABOUTS_VERSION="${PROJECT_VERSION}")
