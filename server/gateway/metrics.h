#pragma once

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "server/service/service.h"

namespace whenabouts {

enum class ApiTransport { kGrpc, kHttp };

inline const char* NameOf(ApiTransport transport) {
  return transport == ApiTransport::kGrpc ? "grpc" : "http";
}

// The server's own metrics. Thread-safe.
class ServerMetrics {
 public:
  ServerMetrics();
  ~ServerMetrics();

  void CountCall(const google::protobuf::MethodDescriptor& method, ApiTransport transport,
                 absl::StatusCode code);
  void TimeCall(const google::protobuf::MethodDescriptor& method, double seconds);

  // In Prometheus's text format.
  std::string Text(const ServiceStats& stats) const;

 private:
  struct Calls;
  const std::unique_ptr<Calls> calls_;
};

}  // namespace whenabouts
