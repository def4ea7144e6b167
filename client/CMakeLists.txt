whenabouts_library(client
  SOURCES client.cc in_process_client.cc remote_client.cc
  PUBLIC whenabouts::api
  PRIVATE whenabouts::service gRPC::grpc++ absl::cleanup)

add_subdirectory(cli)
