#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "server/http/loop.h"
#include "server/service/common/endpoint.h"

namespace whenabouts::http {

// Turns responses into lines of JSON: a large one off the loop's thread, and one that many watchers
// share only once. Only for the loop's thread. It must live until the loop has stopped.
class JsonWriter {
 public:
  using Written = std::function<void(const absl::StatusOr<Text>&)>;

  explicit JsonWriter(Loop& loop) : loop_(loop) {}

  // Calls `written` on the loop's thread, perhaps before it returns.
  void Write(const MessagePtr& message, Written written);

 private:
  struct Conversion {
    std::optional<absl::StatusOr<Text>> json;
    std::vector<Written> waiting;
  };

  Loop& loop_;
  // For as long as somebody holds the message, since only then can it be asked for again.
  std::map<MessagePtr::weak_type, std::shared_ptr<Conversion>, std::owner_less<>> conversions_;
};

}  // namespace whenabouts::http
