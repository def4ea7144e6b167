#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "core/base/mutex.h"
#include "server/gateway/metrics.h"
#include "server/gateway/tls.h"
#include "server/gateway/tokens.h"
#include "server/service/service.h"

// What the two *transports*, gRPC and HTTP, have in common: access, the log and the metrics. A
// *caller* is a client as far as it has identified itself, by a bearer *token* that may read or
// also write (tokens.h), or by a certificate (tls.h). Each call passes through a GatewayCall, which
// *admits* it before its request is read (gateway_call.h).
namespace whenabouts {

// What holds for both ports. A plain value.
struct GatewayOptions {
  std::size_t max_request_bytes = 256 << 20;
  // For a request to arrive, and for a response that is not being read.
  absl::Duration client_timeout = absl::Seconds(60);
};

// What a client has shown. A plain value.
struct Caller {
  std::string peer;
  std::string token_digest;
  bool has_certificate = false;  // One that the client CA vouches for.
};

// Stands between the transports and the service: who may call, whether the server is ready, and
// its metrics. Thread-safe.
class Gateway {
 public:
  // Without `tokens`, none is needed. `tls` may be null too. `limits` has its defaults filled in.
  Gateway(GatewayOptions options, ServiceOptions limits, std::shared_ptr<const TokenList> tokens,
          std::shared_ptr<const TlsSetup> tls);

  // Calls are UNAVAILABLE until this, so that the ports can be bound before the store is touched.
  // `service` must outlive every call.
  void Open(Service& service) { service_ = &service; }
  // The server is never ready again.
  void BeginShutdown() { stopping_ = true; }

  // UNAVAILABLE says why not.
  absl::Status CheckReady() const;

  // Returns the name of the caller's token, which is empty if none is needed.
  absl::StatusOr<std::string> Authorize(const Caller& caller, bool writes) const;
  void ReplaceTokens(std::shared_ptr<const TokenList> tokens);
  bool needs_token() const { return tokens() != nullptr; }
  bool needs_certificate() const { return needs_certificate_; }

  // For a new connection. Null without TLS.
  std::shared_ptr<const TlsSetup> tls() const;
  // With other text for the same files.
  void ReplaceTls(std::shared_ptr<const TlsSetup> tls);

  // Runs `decode` within the memory of one job, since a few bytes can stand for a large message.
  absl::Status Decode(absl::FunctionRef<absl::Status()> decode) const;
  // For a request past `max_request_bytes`.
  absl::Status TooLarge() const;
  // For all the requests that are arriving on one port.
  std::size_t request_budget() const;

  // In Prometheus's text format. It takes a while with many monitors.
  std::string MetricsText() const;

  const GatewayOptions& options() const { return options_; }
  const ServiceOptions& limits() const { return limits_; }

 private:
  friend class GatewayCall;

  std::shared_ptr<const TokenList> tokens() const;
  absl::StatusOr<Service*> service() const;

  const GatewayOptions options_;
  const ServiceOptions limits_;
  const bool needs_certificate_;
  ServerMetrics metrics_;
  std::atomic<Service*> service_ = nullptr;
  std::atomic<bool> stopping_ = false;
  std::atomic<std::uint64_t> calls_ = 0;
  std::atomic<std::uint64_t> token_changes_ = 0;
  mutable Mutex secrets_mutex_;
  std::shared_ptr<const TokenList> tokens_ ABSL_GUARDED_BY(secrets_mutex_);
  std::shared_ptr<const TlsSetup> tls_ ABSL_GUARDED_BY(secrets_mutex_);
};

}  // namespace whenabouts
