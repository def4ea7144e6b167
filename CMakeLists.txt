cmake_minimum_required(VERSION 3.25)
project(Whenabouts VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Bounds on failure risk from imprecisely timed observations")

option(WHENABOUTS_TESTS "Build the tests and the benchmark" ${PROJECT_IS_TOP_LEVEL})
option(WHENABOUTS_WERROR "Treat compiler warnings as errors" OFF)
option(WHENABOUTS_UNITY "Compile several source files at a time, which is quicker from cold" ON)
option(WHENABOUTS_CORE_ONLY "Build only whenabouts::core, which needs no gRPC or database" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "Release flags" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(CCACHE ccache)
  if(CCACHE)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
  endif()
else()
  # Another project builds only what it links.
  set_property(DIRECTORY PROPERTY EXCLUDE_FROM_ALL ON)
endif()

include(cmake/targets.cmake)
include(cmake/fuzz.cmake)
find_package(absl CONFIG REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(core)
add_library(whenabouts_core INTERFACE)
add_library(whenabouts::core ALIAS whenabouts_core)
target_link_libraries(whenabouts_core INTERFACE whenabouts::analysis whenabouts::formats)

if(NOT WHENABOUTS_CORE_ONLY)
  include(cmake/programs.cmake)
  add_subdirectory(core/flags)
  add_subdirectory(proto)
  add_subdirectory(server)
  add_subdirectory(client)
  if(WHENABOUTS_TESTS)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()

if(PROJECT_IS_TOP_LEVEL)
  add_custom_target(check_includes ALL
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P cmake/check_includes.cmake
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    COMMENT "Checking the directions of includes")
  include(GNUInstallDirs)
  include(cmake/export.cmake)
  if(NOT WHENABOUTS_CORE_ONLY)
    include(cmake/install.cmake)
    include(cmake/package.cmake)
  endif()
endif()
