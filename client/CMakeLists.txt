whenabouts_library(client
  SOURCES client.cc connection.cc in_process_client.cc remote_client.cc silence_alarm.cc
          watch_splicer.cc
  PUBLIC whenabouts::support
  PRIVATE whenabouts::service gRPC::grpc++ absl::cleanup OpenSSL::Crypto)

add_subdirectory(cli)
