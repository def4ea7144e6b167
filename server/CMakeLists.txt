add_subdirectory(store)
add_subdirectory(service)
add_subdirectory(gateway)
add_subdirectory(rpc)
add_subdirectory(web)
add_subdirectory(http)
add_subdirectory(daemon)

whenabouts_program(whenaboutsd SOURCES main.cc LINK whenabouts::daemon whenabouts::metered_new)
