#include "server/daemon/tls_watcher.h"

#include <filesystem>
#include <system_error>
#include <utility>

#include "server/gateway/log.h"

namespace whenabouts {
namespace {

constexpr std::chrono::milliseconds kLookPeriod{500};

// A pipe has its text only once, and opening it again could block for ever.
bool CanBeReadAgain(const std::string& path) {
  std::error_code ignored;
  return path.empty() || std::filesystem::is_regular_file(path, ignored);
}

absl::StatusOr<std::shared_ptr<const TlsSetup>> SetupOf(const absl::StatusOr<TlsFiles>& pem) {
  return pem.ok() ? SetUpTls(*pem) : pem.status();
}

}  // namespace

absl::StatusOr<std::shared_ptr<const TlsSetup>> TlsWatcher::Load() {
  if (paths_.certificate.empty()) return nullptr;
  watching_ = CanBeReadAgain(paths_.certificate) && CanBeReadAgain(paths_.key) &&
              CanBeReadAgain(paths_.client_ca);
  last_tried_ = last_seen_ = ReadTlsFiles(paths_);
  return SetupOf(last_tried_);
}

std::shared_ptr<const TlsSetup> TlsWatcher::Poll() {
  const auto now = std::chrono::steady_clock::now();
  if (!watching_ || now < next_look_) return nullptr;
  next_look_ = now + kLookPeriod;
  const absl::StatusOr<TlsFiles> before = std::exchange(last_seen_, ReadTlsFiles(paths_));
  // The writer must have come to rest, since a chain that lacks its end may look whole.
  if (last_seen_ != before || last_seen_ == last_tried_) return nullptr;
  last_tried_ = last_seen_;
  const auto setup = SetupOf(last_tried_);
  if (!setup.ok()) {
    WriteLog({LogEvent::Level::kWarning,
              "the old TLS files stay",
              {{"error", std::string(setup.status().message())}}});
    return nullptr;
  }
  WriteLog({.message = "TLS files reloaded"});
  return *setup;
}

}  // namespace whenabouts
