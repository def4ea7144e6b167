# It has no gRPC, and so can run under ThreadSanitizer.
whenabouts_test(service
  SOURCES ../proto/wire_test.cc service/analysis_test.cc service/caller.cc service/fleet_test.cc
          service/history_test.cc service/learn_test.cc
          service/monitor_test.cc service/stream_test.cc service/watch_test.cc store/database_test.cc store/tables_test.cc
          support.cc visible_status_count.cc
  LINK whenabouts::service whenabouts::store_drivers whenabouts::metered_new)

# The tests that have a store, again on the other database.
add_test(NAME PostgreSQL.StoreAndService
  COMMAND ${WHENABOUTS_PYTHON} -B ${PROJECT_SOURCE_DIR}/tests/system/postgres.py
          $<TARGET_FILE:service_test> --gtest_filter=Store*:Replicas.*)
set_tests_properties(PostgreSQL.StoreAndService PROPERTIES TIMEOUT 600)
