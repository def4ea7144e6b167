#pragma once

#include <chrono>
#include <memory>
#include <utility>

#include "absl/status/statusor.h"
#include "server/gateway/tls.h"

namespace whenabouts {

// Notices when the TLS files are renewed. It compares their text, which works however they are
// replaced: in place, by a rename, or by turning a link. Not thread-safe.
class TlsWatcher {
 public:
  explicit TlsWatcher(TlsFiles paths) : paths_(std::move(paths)) {}

  // Null without TLS. Call it once, before Poll.
  absl::StatusOr<std::shared_ptr<const TlsSetup>> Load();

  // Null unless the files have changed and work. It logs each change, and may be called often.
  std::shared_ptr<const TlsSetup> Poll();

 private:
  const TlsFiles paths_;
  bool watching_ = false;
  std::chrono::steady_clock::time_point next_look_;
  absl::StatusOr<TlsFiles> last_seen_;
  absl::StatusOr<TlsFiles> last_tried_;
};

}  // namespace whenabouts
