whenabouts_library(rpc
  SOURCES credentials.cc health_probe.cc port.cc reactor.cc rpc_server.cc
  PUBLIC whenabouts::gateway
  PRIVATE gRPC::grpc++ whenabouts::text absl::cleanup gRPC::grpc++_reflection)
