find_program(WHENABOUTS_GRPC_PLUGIN grpc_cpp_plugin REQUIRED)

set(protos "")
set(message_sources "")
set(headers "")
foreach(name evidence fit fleet job learn log model monitor question service update)
  list(APPEND protos ${CMAKE_CURRENT_SOURCE_DIR}/whenabouts/v1/${name}.proto)
  list(APPEND message_sources ${CMAKE_CURRENT_BINARY_DIR}/whenabouts/v1/${name}.pb.cc)
  list(APPEND headers ${CMAKE_CURRENT_BINARY_DIR}/whenabouts/v1/${name}.pb.h)
endforeach()
set(stubs ${CMAKE_CURRENT_BINARY_DIR}/whenabouts/v1/service.grpc.pb)

add_custom_command(
  OUTPUT ${message_sources} ${headers}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} -I ${Protobuf_INCLUDE_DIR} --cpp_out=.
          ${protos}
  DEPENDS ${protos}
  COMMENT "Generating the API's messages")
add_custom_command(
  OUTPUT ${stubs}.cc ${stubs}.h
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} -I ${Protobuf_INCLUDE_DIR} --grpc_out=.
          --plugin=protoc-gen-grpc=${WHENABOUTS_GRPC_PLUGIN}
          ${CMAKE_CURRENT_SOURCE_DIR}/whenabouts/v1/service.proto
  DEPENDS ${protos}
  COMMENT "Generating the API's gRPC stubs")

# The messages, without gRPC.
whenabouts_library(proto
  SOURCES ${message_sources}
  PUBLIC protobuf::libprotobuf)
# The generated files all define the same names.
set_target_properties(whenabouts_proto PROPERTIES UNITY_BUILD OFF)
target_include_directories(whenabouts_proto SYSTEM PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)

whenabouts_library(stubs
  SOURCES ${stubs}.cc
  PUBLIC whenabouts::proto gRPC::grpc++)

add_subdirectory(support)
