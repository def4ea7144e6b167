find_package(GTest CONFIG REQUIRED)
include(GoogleTest)
# Debian's gRPC module is for Debian's Python, which need not be the first on the path.
find_program(WHENABOUTS_PYTHON python3 HINTS /usr/bin REQUIRED)

add_subdirectory(core)
add_subdirectory(fuzz)
add_subdirectory(server)
add_subdirectory(client)
add_subdirectory(e2e)
add_subdirectory(benchmark)
add_subdirectory(system)
