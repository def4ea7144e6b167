whenabouts_library(rpc
  SOURCES call_log.cc reactor.cc rpc_server.cc
  PUBLIC whenabouts::api
  PRIVATE gRPC::grpc++ whenabouts::text gRPC::grpc++_reflection spdlog::spdlog)
