# Another project that links the libraries: installed ones, or with -DREPOSITORY=URL fetched ones.
cmake_minimum_required(VERSION 3.25)
project(Consumer LANGUAGES CXX)

# The libraries must raise this for their users, and for nobody else.
set(CMAKE_CXX_STANDARD 17)
enable_testing()

if(REPOSITORY)
  include(FetchContent)
  # The folders are laid out as in a checkout only for the sake of ../compile-as-top-level.
  FetchContent_Declare(Whenabouts GIT_REPOSITORY ${REPOSITORY} GIT_TAG main
                       SOURCE_DIR ${CMAKE_BINARY_DIR}/whenabouts
                       BINARY_DIR ${CMAKE_BINARY_DIR}/whenabouts/build
                       PATCH_COMMAND ${CMAKE_COMMAND} -E make_directory build)
  FetchContent_MakeAvailable(Whenabouts)
elseif(WHENABOUTS_CORE_ONLY)
  find_package(Whenabouts 0.1 REQUIRED COMPONENTS core)
else()
  find_package(Whenabouts 0.1 REQUIRED)
endif()

if(NOT CMAKE_CXX_STANDARD EQUAL 17 OR CMAKE_RUNTIME_OUTPUT_DIRECTORY
   OR NOT CMAKE_BUILD_TYPE STREQUAL "${EXPECTED_BUILD_TYPE}")
  message(FATAL_ERROR "Whenabouts changed this project's settings")
endif()

# Names that any project may have.
add_executable(core use_core.cc)
target_link_libraries(core PRIVATE whenabouts::core)
if(NOT WHENABOUTS_CORE_ONLY)
  add_executable(client use_client.cc)
  target_link_libraries(client PRIVATE whenabouts::client)
endif()
