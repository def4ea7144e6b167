whenabouts_library(cli
  SOURCES arguments.cc invocation.cc run.cc
          commands/analysis_commands.cc commands/draft_command.cc commands/fit_command.cc
          commands/fleet_command.cc commands/import_command.cc
          commands/job_commands.cc commands/model_commands.cc commands/monitor_commands.cc
          commands/monitor_report_commands.cc commands/observation_commands.cc
          commands/status_command.cc
          input/common_flags.cc input/credentials.cc input/files.cc input/fit_file.cc
          input/log_flags.cc input/monitor_settings.cc input/question_flags.cc
          input/read_request.cc
          output/analysis_view.cc output/csv.cc output/json_object.cc output/live_block.cc
          output/monitor_feed.cc output/numbers.cc output/table.cc output/write_file.cc
          output/text/brief_text.cc output/text/draft_text.cc output/text/due_text.cc
          output/text/fit_text.cc output/text/fleet_text.cc output/text/job_text.cc
          output/text/log_text.cc output/text/model_text.cc output/text/monitor_text.cc
          output/text/result_text.cc output/text/summary.cc
  PUBLIC whenabouts::client whenabouts::flags
  PRIVATE whenabouts::text)
target_compile_definitions(whenabouts_cli PRIVATE WHENABOUTS_VERSION="${PROJECT_VERSION}")

whenabouts_program(whenabouts
  SOURCES main.cc
  LINK whenabouts::cli)
