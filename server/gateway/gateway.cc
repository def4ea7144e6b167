#include "server/gateway/gateway.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "core/base/memory.h"
#include "core/base/status_macros.h"
#include "proto/support/errors.h"
#include "server/gateway/monitor_metrics.h"
#include "server/service/common/workers.h"

namespace whenabouts {

Gateway::Gateway(GatewayOptions options, ServiceOptions limits,
                 std::shared_ptr<const TokenList> tokens, std::shared_ptr<const TlsSetup> tls)
    : options_(options),
      limits_(std::move(limits)),
      needs_certificate_(tls != nullptr && !tls->pem.client_ca.empty()),
      tokens_(std::move(tokens)),
      tls_(std::move(tls)) {}

absl::StatusOr<Service*> Gateway::service() const {
  if (stopping_) return ShuttingDown();
  if (Service* const service = service_) return service;
  return store::Unavailable("the server is still opening it");
}

absl::Status Gateway::CheckReady() const {
  WHENABOUTS_ASSIGN(const Service* const open, service());
  return open->stats().store_available ? absl::OkStatus()
                                       : store::Unavailable("the server has no connection to it");
}

absl::StatusOr<std::string> Gateway::Authorize(const Caller& caller, bool writes) const {
  if (needs_certificate_ && !caller.has_certificate) {
    return WithReason("CERTIFICATE_REQUIRED",
                      absl::UnauthenticatedError("this server needs a client certificate"));
  }
  const std::shared_ptr<const TokenList> list = tokens();
  if (list == nullptr) return "";
  const Grant* const grant = list->Find(caller.token_digest);
  if (grant == nullptr) {
    return WithReason("INVALID_TOKEN",
                      absl::UnauthenticatedError(caller.token_digest.empty()
                                                     ? "this server needs a bearer token"
                                                     : "this server does not know the token"));
  }
  if (writes && !grant->may_write) {
    return WithReason("READ_ONLY_TOKEN",
                      absl::PermissionDeniedError("the token is read-only, and this is a change"));
  }
  return grant->name;
}

void Gateway::ReplaceTokens(std::shared_ptr<const TokenList> tokens) {
  const MutexLock lock(secrets_mutex_);
  tokens_ = std::move(tokens);
  ++token_changes_;
}

std::shared_ptr<const TokenList> Gateway::tokens() const {
  const MutexLock lock(secrets_mutex_);
  return tokens_;
}

std::shared_ptr<const TlsSetup> Gateway::tls() const {
  const MutexLock lock(secrets_mutex_);
  return tls_;
}

void Gateway::ReplaceTls(std::shared_ptr<const TlsSetup> tls) {
  const MutexLock lock(secrets_mutex_);
  tls_ = std::move(tls);
}

absl::Status Gateway::Decode(absl::FunctionRef<absl::Status()> decode) const {
  MemoryAccount account(limits_.max_job_memory, limits_.max_memory);
  const MemoryAccount::Scope charge(&account);
  return CatchOutOfMemory(decode);
}

absl::Status Gateway::TooLarge() const {
  return LimitExceeded(absl::StrCat("the request is larger than the server's limit of ",
                                    options_.max_request_bytes, " bytes"));
}

std::size_t Gateway::request_budget() const {
  return std::max(2 * options_.max_request_bytes, limits_.max_memory / 8);
}

std::string Gateway::MetricsText() const {
  const Service* const open = service_;
  if (open == nullptr) return metrics_.Text({});
  std::string text = metrics_.Text(open->stats());
  AppendMonitorMetrics(open->monitors(), absl::Now(), text);
  return text;
}

}  // namespace whenabouts
