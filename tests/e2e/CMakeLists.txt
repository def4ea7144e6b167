whenabouts_test(e2e
  SOURCES analyze_test.cc bad_input_test.cc catalog_test.cc command_test.cc daemon_test.cc
          process.cc served.cc silent_server_test.cc transport_test.cc
  LINK whenabouts::client whenabouts::stubs)
target_compile_definitions(e2e_test PRIVATE
  WHENABOUTS_COMMAND="$<TARGET_FILE:whenabouts>" WHENABOUTS_DAEMON="$<TARGET_FILE:whenaboutsd>")
add_dependencies(e2e_test whenabouts whenaboutsd)
