#include "server/http/json_writer.h"

#include <sstream>
#include <utility>

#include "proto/support/errors.h"
#include "proto/support/json.h"

namespace whenabouts::http {
namespace {

// A larger one is worth the trip to another thread.
constexpr std::size_t kSmallMessageBytes = 4 << 10;

absl::StatusOr<Text> Convert(const google::protobuf::Message& message) {
  return CatchExceptions([&]() -> absl::StatusOr<Text> {
    std::ostringstream line;
    WriteJsonLine(message, line);
    if (!line) return absl::InternalError("the response cannot be written as JSON");
    return TextOf(std::move(line).str());
  });
}

}  // namespace

void JsonWriter::Write(const MessagePtr& message, Written written) {
  if (const auto found = conversions_.find(message); found != conversions_.end()) {
    Conversion& known = *found->second;
    return known.json ? written(*known.json) : known.waiting.push_back(std::move(written));
  }
  std::erase_if(conversions_, [](const auto& entry) { return entry.first.expired(); });
  const auto conversion = std::make_shared<Conversion>();
  conversions_.emplace(message, conversion);
  if (message->ByteSizeLong() <= kSmallMessageBytes) {
    return written(conversion->json.emplace(Convert(*message)));
  }
  conversion->waiting.push_back(std::move(written));
  loop_.Offload([&loop = loop_, message, conversion] {
    loop.Post([conversion, json = Convert(*message)] {
      conversion->json = json;
      for (const Written& waiting : std::exchange(conversion->waiting, {})) waiting(json);
    });
  });
}

}  // namespace whenabouts::http
