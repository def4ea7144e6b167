#include "server/gateway/tokens.h"

#include <openssl/crypto.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "core/base/status_macros.h"
#include "proto/support/digest.h"
#include "server/gateway/secret_file.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMinTokenBytes = 16;
constexpr std::size_t kMaxTokenBytes = 1024;
constexpr absl::string_view kScheme = "Bearer ";

// Up to a comment.
std::vector<std::string> WordsOf(absl::string_view line) {
  // Text that is pasted from a page often has no-break spaces.
  const std::string plain = absl::StrReplaceAll(line, {{"\u00a0", " "}});
  std::vector<std::string> words = absl::StrSplit(plain, absl::ByAnyChar(" \t"), absl::SkipEmpty());
  words.erase(std::ranges::find_if(words, [](const auto& word) { return word.starts_with('#'); }),
              words.end());
  return words;
}

}  // namespace

absl::StatusOr<TokenList> TokenList::Read(const std::string& path) {
  WHENABOUTS_ASSIGN(const std::string text, ReadSecretFile("--tokens", path));
  TokenList list;
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    const std::string place = absl::StrCat("line ", ++number);
    const std::vector<std::string> words = WordsOf(line);
    if (words.empty()) continue;
    if (const absl::Status status = list.Add(words, place); !status.ok()) {
      return absl::InvalidArgumentError(absl::StrCat(path, ", ", place, ": ", status.message()));
    }
  }
  if (list.grants_.empty()) {
    return absl::InvalidArgumentError(path + " has no tokens; add a line 'read-write TOKEN'");
  }
  return list;
}

absl::Status TokenList::Add(const std::vector<std::string>& words, const std::string& place) {
  const bool may_write = absl::EqualsIgnoreCase(words[0], "read-write");
  if (words.size() < 2 || (!may_write && !absl::EqualsIgnoreCase(words[0], "read-only"))) {
    return absl::InvalidArgumentError(
        "expected 'read-only TOKEN' or 'read-write TOKEN', and then perhaps a name");
  }
  const std::string& token = words[1];
  if (token.size() < kMinTokenBytes || token.size() > kMaxTokenBytes ||
      !std::ranges::all_of(token, absl::ascii_isgraph)) {
    return absl::InvalidArgumentError(
        absl::StrCat("a token must be ", kMinTokenBytes, " to ", kMaxTokenBytes,
                     " visible ASCII characters; 'openssl rand -hex 32' makes one"));
  }
  Grant grant{DigestOf(token), may_write,
              words.size() > 2 ? absl::StrJoin(words.begin() + 2, words.end(), " ") : place};
  if (Find(grant.digest) != nullptr) {
    return absl::InvalidArgumentError("an earlier line has the same token");
  }
  grants_.push_back(std::move(grant));
  return absl::OkStatus();
}

std::string TokenList::DigestIn(const std::string& authorization) {
  if (!absl::StartsWithIgnoreCase(authorization, kScheme)) return "";
  return DigestOf(std::string(absl::StripAsciiWhitespace(authorization.substr(kScheme.size()))));
}

const Grant* TokenList::Find(const std::string& digest) const {
  const Grant* found = nullptr;
  for (const Grant& grant : grants_) {
    if (grant.digest.size() == digest.size() &&
        CRYPTO_memcmp(grant.digest.data(), digest.data(), digest.size()) == 0) {
      found = &grant;
    }
  }
  return found;
}

}  // namespace whenabouts
