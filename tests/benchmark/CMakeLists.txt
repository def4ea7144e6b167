find_package(nlohmann_json CONFIG REQUIRED)

find_package(Eigen3 CONFIG REQUIRED)

whenabouts_library(benchmark_cases
  SOURCES cases.cc
  PUBLIC whenabouts::analysis absl::flags absl::flags_parse
  PRIVATE whenabouts::formats nlohmann_json::nlohmann_json)
target_compile_definitions(whenabouts_benchmark_cases PRIVATE WHENABOUTS_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

whenabouts_program(whenabouts_benchmark
  SOURCES benchmark_main.cc measure.cc plot.cc
  LINK whenabouts::benchmark_cases)

whenabouts_program(whenabouts_scale
  SOURCES scale/kernel.cc scale/large.cc scale/long.cc scale/scale_main.cc
  LINK whenabouts::benchmark_cases whenabouts::service whenabouts::store_drivers Eigen3::Eigen)

# Only that it runs and that its methods agree; no test looks at a time.
add_test(NAME Benchmark.Runs COMMAND whenabouts_benchmark --repeats=1 invent-1 likelihood)
# Limits that nothing can meet, so that every mark shows.
add_test(NAME Benchmark.MarksWhatItCutShort
         COMMAND whenabouts_benchmark --time_limit=1e-9 --budget=0 dense dense-large dense-ridge)
set_tests_properties(Benchmark.MarksWhatItCutShort PROPERTIES PASS_REGULAR_EXPRESSION
                     "polling6-24 . 576 . 24 [^\n]*not reached . >[0-9.]+ .limit.[^\n]* ~[0-9]+ [^\n]*.of 1.")
add_test(NAME Benchmark.ScaleRuns COMMAND whenabouts_scale --repeats=1 --stations=6 --lengths=40)
add_test(NAME Benchmark.FleetRuns COMMAND ${WHENABOUTS_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/fleet.py
                                          --program $<TARGET_FILE:whenabouts> --assets 40)
add_test(NAME Benchmark.FitRuns COMMAND ${WHENABOUTS_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/fit.py
                                        --program $<TARGET_FILE:whenabouts> --without-msm --rows 1000 2000)

add_executable(whenabouts_load load/fleet.cc load/load.cc load/load_main.cc load/queries.cc
                               ../e2e/process.cc)
whenabouts_configure(whenabouts_load)
target_compile_definitions(whenabouts_load PRIVATE WHENABOUTS_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                   WHENABOUTS_DAEMON="$<TARGET_FILE:whenaboutsd>")
target_link_libraries(whenabouts_load PRIVATE whenabouts::client whenabouts::stubs absl::flags absl::flags_parse)
add_dependencies(whenabouts_load whenaboutsd)

add_test(NAME Benchmark.LoadRuns COMMAND whenabouts_load --monitors=20 --watchers=3 --seconds=0.2
                                         --small_queries=3 --queries=40)
