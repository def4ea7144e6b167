find_package(nlohmann_json CONFIG REQUIRED)

add_executable(whenabouts_benchmark benchmark_main.cc cases.cc measure.cc plot.cc)
whenabouts_configure(whenabouts_benchmark)
target_compile_definitions(whenabouts_benchmark PRIVATE WHENABOUTS_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(whenabouts_benchmark PRIVATE whenabouts::analysis whenabouts::formats
                      absl::flags absl::flags_parse nlohmann_json::nlohmann_json)

# Only that it runs and that its methods agree; no test looks at a time.
add_test(NAME Benchmark.Runs COMMAND whenabouts_benchmark --repeats=1 invent-1 likelihood)

add_executable(whenabouts_load load/fleet.cc load/load.cc load/load_main.cc load/queries.cc
                               ../e2e/process.cc)
whenabouts_configure(whenabouts_load)
target_compile_definitions(whenabouts_load PRIVATE WHENABOUTS_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                   WHENABOUTS_DAEMON="$<TARGET_FILE:whenaboutsd>")
target_link_libraries(whenabouts_load PRIVATE whenabouts::client absl::flags absl::flags_parse)
add_dependencies(whenabouts_load whenaboutsd)

add_test(NAME Benchmark.LoadRuns COMMAND whenabouts_load --monitors=20 --watchers=3 --seconds=0.2
                                         --small_queries=3 --queries=40)
