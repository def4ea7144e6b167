#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "google/protobuf/message_lite.h"

namespace whenabouts {

// The page that a List method is asked for. A plain value.
struct Page {
  // Fails with INVALID_REQUEST.
  static absl::StatusOr<Page> Of(std::int32_t page_size, const std::string& page_token);
  static absl::Status BadToken();
  static std::string TokenAfter(const std::string& key);

  // One more than fits, which tells whether another page follows.
  std::int64_t rows_to_read() const { return size + 1; }

  // Moves those of `items` that fit into `field`, and returns the next page's token.
  template <typename Item, typename Field, typename KeyOf>
  std::string Fill(std::vector<Item>& items, Field& field, const KeyOf& key_of) const {
    // Well within what a gRPC client accepts by default.
    constexpr std::size_t kMaxBytes = 2 << 20;
    std::size_t bytes = 0;
    for (Item& item : items) {
      if (field.size() == size || bytes > kMaxBytes) return TokenAfter(key_of(*field.rbegin()));
      bytes += item.ByteSizeLong();
      *field.Add() = std::move(item);
    }
    return "";
  }

  int size = 0;
  std::string after;  // The key of the last item before. Empty for the first page.
};

// LIMIT_EXCEEDED if a part of a job or a monitor is too large to go into every list and watch.
// Thread-safe.
absl::Status CheckListedSize(const google::protobuf::MessageLite& part, const std::string& what);

}  // namespace whenabouts
