whenabouts_library(service
  SOURCES calls.cc service.cc
          catalog/catalog.cc catalog/fitted_source.cc catalog/model_builder.cc
          common/options.cc common/response_channel.cc common/ticker.cc common/workers.cc
          messages/fit_messages.cc messages/from_proto.cc messages/log_messages.cc
          messages/paging.cc messages/to_proto.cc
          monitors/asset_import.cc monitors/monitor_draft.cc monitors/monitor_editor.cc
          monitors/monitor_import.cc monitors/monitor_query.cc monitors/monitors.cc
          monitors/remembered_format.cc
          queries/drafts.cc queries/fit_log.cc queries/fits.cc queries/fitted_range.cc
          queries/fleet_cache.cc queries/fleets.cc queries/query_runner.cc
          watch/board.cc watch/board_rules.cc watch/mirror.cc
          work/dispatcher.cc work/jobs.cc work/leased_run.cc work/leased_work.cc
  PUBLIC whenabouts::store whenabouts::analysis whenabouts::evidence whenabouts::formats
  PRIVATE whenabouts::draft whenabouts::fit whenabouts::property whenabouts::text absl::cleanup)
set_source_files_properties(service.cc PROPERTIES
  COMPILE_DEFINITIONS WHENABOUTS_VERSION="${PROJECT_VERSION}")
