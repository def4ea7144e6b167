whenabouts_library(cli
  SOURCES analysis_commands.cc analysis_view.cc arguments.cc brief_text.cc commands.cc
          common_flags.cc credentials.cc files.cc flags.cc invocation.cc job_commands.cc job_text.cc
          json_object.cc live_block.cc model_commands.cc model_text.cc monitor_commands.cc
          monitor_feed.cc monitor_report_commands.cc monitor_text.cc numbers.cc
          observation_commands.cc question_flags.cc result_text.cc status_command.cc subject.cc
          summary.cc table.cc
  PUBLIC whenabouts::client
  PRIVATE whenabouts::text CLI11::CLI11)
target_compile_definitions(whenabouts_cli PRIVATE WHENABOUTS_VERSION="${PROJECT_VERSION}")

whenabouts_program(whenabouts
  SOURCES main.cc
  LINK whenabouts::cli)
