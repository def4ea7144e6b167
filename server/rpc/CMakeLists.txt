whenabouts_library(rpc
  SOURCES health_probe.cc reactor.cc rpc_server.cc
  PUBLIC whenabouts::gateway
  PRIVATE gRPC::grpc++ whenabouts::text gRPC::grpc++_reflection)
