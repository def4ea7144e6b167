#include "server/gateway/secret_file.h"

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "core/text/decode.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMaxBytes = 1 << 20;
constexpr std::size_t kMaxPathCharacters = 300;

absl::Status Unreadable(const std::string& flag, const std::filesystem::path& path,
                        const std::string& cause) {
  std::error_code ignored;
  const bool is_path = std::filesystem::exists(path, ignored) ||
                       (path.parent_path().has_relative_path() &&
                        std::filesystem::exists(path.parent_path(), ignored));
  return absl::InvalidArgumentError(
      absl::StrCat(flag, ": cannot read ",
                   is_path ? Quoted(path.string(), kMaxPathCharacters) : "the file", ": ", cause));
}

}  // namespace

absl::StatusOr<std::string> ReadSecretFile(const std::string& flag, const std::string& path) {
  std::FILE* const file = std::fopen(path.c_str(), "rbe");
  if (file == nullptr) return Unreadable(flag, path, std::generic_category().message(errno));
  const absl::Cleanup close = [file] { std::fclose(file); };
  std::string bytes(kMaxBytes + 1, '\0');
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file));
  if (std::ferror(file) != 0) return Unreadable(flag, path, std::generic_category().message(errno));
  if (bytes.size() > kMaxBytes) return Unreadable(flag, path, "it is larger than 1 MiB");
  absl::StatusOr<std::string> text = DecodeText(bytes);
  return text.ok() ? text : Unreadable(flag, path, "it is not text");
}

}  // namespace whenabouts
