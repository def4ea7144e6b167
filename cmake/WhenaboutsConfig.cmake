# find_package(Whenabouts) defines whenabouts::core and whenabouts::client.
# find_package(Whenabouts COMPONENTS core) defines only the first, and needs no gRPC.
include(CMakeFindDependencyMacro)

macro(whenabouts_find_module prefix module)
  pkg_check_modules(${prefix} QUIET IMPORTED_TARGET ${module})
  if(NOT TARGET PkgConfig::${prefix})
    set(Whenabouts_FOUND FALSE)
    set(Whenabouts_NOT_FOUND_MESSAGE "it needs ${module}, which pkg-config does not find")
    return()
  endif()
endmacro()

find_dependency(Threads)
find_dependency(absl CONFIG)
find_dependency(hwy CONFIG)
find_dependency(EXPAT)
find_dependency(PkgConfig)
whenabouts_find_module(libzip libzip)
whenabouts_find_module(utf8proc libutf8proc)
include("${CMAKE_CURRENT_LIST_DIR}/core.cmake")
set(Whenabouts_core_FOUND TRUE)

if((NOT Whenabouts_FIND_COMPONENTS OR "client" IN_LIST Whenabouts_FIND_COMPONENTS)
   AND EXISTS "${CMAKE_CURRENT_LIST_DIR}/client.cmake")
  find_dependency(Protobuf)
  find_dependency(gRPC CONFIG)
  whenabouts_find_module(NETTLE nettle)
  include("${CMAKE_CURRENT_LIST_DIR}/client.cmake")
  set(Whenabouts_client_FOUND TRUE)
endif()

foreach(whenabouts_component IN LISTS Whenabouts_FIND_COMPONENTS)
  if(Whenabouts_FIND_REQUIRED_${whenabouts_component}
     AND NOT Whenabouts_${whenabouts_component}_FOUND)
    set(Whenabouts_FOUND FALSE)
    set(Whenabouts_NOT_FOUND_MESSAGE "this installation has no component ${whenabouts_component}")
  endif()
endforeach()
