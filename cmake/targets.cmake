# Settings that every target of the project shares.
function(whenabouts_configure target)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers
                                           $<$<BOOL:${WHENABOUTS_WERROR}>:-Werror>)
  # Most of a file's time goes into the headers that all of them include.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${WHENABOUTS_UNITY} UNITY_BUILD_BATCH_SIZE 12)
endfunction()

# whenabouts_library(name SOURCES ... [PUBLIC ...] [PRIVATE ...]) defines whenabouts::name.
function(whenabouts_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(whenabouts_${name} STATIC ${ARG_SOURCES})
  add_library(whenabouts::${name} ALIAS whenabouts_${name})
  whenabouts_configure(whenabouts_${name})
  target_compile_features(whenabouts_${name} INTERFACE cxx_std_20)
  target_link_libraries(whenabouts_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()

# whenabouts_test(name SOURCES ... LINK ...) defines the GoogleTest program name_test.
function(whenabouts_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  add_executable(${name}_test ${ARG_SOURCES})
  whenabouts_configure(${name}_test)
  # Test bodies are not worth optimising, and compile twice as fast without.
  target_compile_options(${name}_test PRIVATE -O0)
  target_compile_definitions(${name}_test PRIVATE WHENABOUTS_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name}_test PRIVATE ${ARG_LINK} GTest::gmock_main)
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)
endfunction()
