#include "server/service/messages/paging.h"

#include <algorithm>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"

namespace whenabouts {
namespace {

constexpr int kDefaultPageSize = 100;
constexpr int kMaxPageSize = 1000;
constexpr std::size_t kMaxListedBytes = 16 << 10;

}  // namespace

absl::StatusOr<Page> Page::Of(std::int32_t page_size, const std::string& page_token) {
  if (page_size < 0) {
    return InvalidRequest(absl::StrCat("page_size is ", page_size, ", but must not be negative"));
  }
  Page page{page_size == 0 ? kDefaultPageSize : std::min(page_size, kMaxPageSize)};
  if (!absl::WebSafeBase64Unescape(page_token, &page.after) || !IsValidUtf8(page.after) ||
      page.after.find('\0') != std::string::npos) {
    return BadToken();
  }
  return page;
}

absl::Status Page::BadToken() {
  return InvalidRequest("page_token is not the next_page_token of an earlier page");
}

std::string Page::TokenAfter(const std::string& key) { return absl::WebSafeBase64Escape(key); }

absl::Status CheckListedSize(const google::protobuf::MessageLite& part, const std::string& what) {
  const std::size_t bytes = part.ByteSizeLong();
  if (bytes <= kMaxListedBytes) return absl::OkStatus();
  return LimitExceeded(
      absl::StrCat(what, " takes ", bytes, " bytes, but may take at most ", kMaxListedBytes));
}

}  // namespace whenabouts
