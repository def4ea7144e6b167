#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace whenabouts {

// What one line of the tokens file allows. A plain value.
struct Grant {
  std::string digest;
  bool may_write = false;
  std::string name;  // For the log. "line 3" if the file gives none.
};

// The bearer tokens that the server accepts. It keeps only their digests. Immutable.
class TokenList {
 public:
  // Errors give the line, and never any of its text.
  static absl::StatusOr<TokenList> Read(const std::string& path);

  // Of the token in the value of an `authorization` header. Empty if it has none.
  static std::string DigestIn(const std::string& authorization);

  // Null for an unknown token. The time taken does not depend on how much of a digest matches.
  const Grant* Find(const std::string& digest) const;

  std::size_t size() const { return grants_.size(); }

 private:
  absl::Status Add(const std::vector<std::string>& words, const std::string& place);

  std::vector<Grant> grants_;
};

}  // namespace whenabouts
