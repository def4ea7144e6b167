#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "server/http/message.h"

namespace whenabouts::http {

// Parses one request, piece by piece. Not thread-safe.
class RequestParser {
 public:
  RequestParser();
  ~RequestParser();

  // Takes what it can from the front of `input`, but stops at the end of the head and at the end of
  // the body. LIMIT_EXCEEDED means that the head is too large.
  absl::Status Take(std::string& input);

  bool has_head() const;
  bool is_done() const;

  // These need the head. The first leaves out what only the connection knows.
  Request Head() const;
  bool is_http_1_1() const;
  bool keep_alive() const;
  // As announced, or else so far.
  std::size_t body_bytes() const;

  std::string ReleaseBody();

 private:
  struct Beast;
  const std::unique_ptr<Beast> beast_;
  std::size_t head_bytes_ = 0;
};

// Such as "HTTP/1.1 404 Not Found", with the line's end. Thread-safe.
std::string StatusLine(int status);

}  // namespace whenabouts::http
