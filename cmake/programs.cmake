# What the API, the server and the client need beyond the core.
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(spdlog CONFIG REQUIRED)

# whenabouts_program(name SOURCES ... LINK ...) defines a program in bin/.
function(whenabouts_program name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  whenabouts_configure(${name})
  # Every shared library costs start-up time, and gRPC's package lists many that go unused.
  target_link_options(${name} PRIVATE LINKER:--as-needed)
  target_link_libraries(${name} PRIVATE ${ARG_LINK})
endfunction()
