#include "client/cli/input/files.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

constexpr std::size_t kMaxFileBytes = std::size_t{1} << 30;
constexpr std::size_t kChunkBytes = std::size_t{1} << 16;
constexpr std::array kRewardExtensions = {".srew", ".rew", ".rews", ".trew", ".rewt"};

absl::Status CannotRead(const std::string& path) {
  const std::string cause = std::generic_category().message(errno);
  return absl::InvalidArgumentError(absl::StrCat("cannot read ", OneLine(path), ": ", cause));
}

absl::Status TooLarge(const std::string& path) {
  return absl::ResourceExhaustedError(
      absl::StrCat(OneLine(path), " is larger than the limit of 1 GiB"));
}

bool Exists(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

std::vector<std::string> SiblingsOf(const std::string& path) {
  const std::string extension = ".tra";
  if (!absl::EndsWithIgnoreCase(path, extension)) return {};
  const std::string stem = path.substr(0, path.size() - extension.size());
  const bool capitals = absl::EndsWith(path, ".TRA");
  const auto beside = [&](const std::string& ending) {
    return stem + (capitals ? absl::AsciiStrToUpper(ending) : ending);
  };
  std::vector<std::string> siblings;
  const auto add = [&](const std::string& ending) {
    if (Exists(beside(ending))) siblings.push_back(beside(ending));
  };
  add(".lab");
  add(".sta");
  for (const char* reward : kRewardExtensions) add(reward);
  // PRISM numbers the reward structures from 1. Beside an x1.tra, x1.srew is that model's.
  for (int number = 1; !Exists(beside(absl::StrCat(number, extension))); ++number) {
    const std::size_t before = siblings.size();
    for (const char* reward : kRewardExtensions) add(absl::StrCat(number, reward));
    if (siblings.size() == before) break;
  }
  return siblings;
}

absl::StatusOr<v1::File> ReadStream(std::FILE* stream, const std::string& name,
                                    std::size_t expected_bytes) {
  if (expected_bytes > kMaxFileBytes) return TooLarge(name);
  v1::File file;
  file.set_name(WireText(name));
  std::string& contents = *file.mutable_contents();
  contents.reserve(expected_bytes);
  std::vector<char> chunk(kChunkBytes);
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), stream)) {
    if (contents.size() + count > kMaxFileBytes) return TooLarge(name);
    contents.append(chunk.data(), count);
  }
  if (std::ferror(stream) != 0) return CannotRead(name);
  return file;
}

}  // namespace

absl::StatusOr<v1::File> ReadFile(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(path.c_str(), "rb"),
                                                               &std::fclose);
  if (stream == nullptr) return CannotRead(path);
  std::error_code has_no_size;
  const auto size = std::filesystem::file_size(path, has_no_size);
  return ReadStream(stream.get(), path, has_no_size ? 0 : size);
}

absl::StatusOr<v1::File> ReadFileOrInput(const std::string& path) {
  return path == "-" ? ReadStream(stdin, NameOfInput(path), 0) : ReadFile(path);
}

std::string NameOfInput(const std::string& path) {
  return path == "-" ? "standard input" : OneLine(path);
}

absl::StatusOr<v1::ModelDefinition> ReadModel(const std::string& path,
                                              const std::map<std::string, std::string>& constants) {
  v1::ModelDefinition definition;
  v1::ModelSource& source = *definition.mutable_source();
  WHENABOUTS_ASSIGN(*source.add_files(), ReadFile(path));
  for (const std::string& sibling : SiblingsOf(path)) {
    WHENABOUTS_ASSIGN(*source.add_files(), ReadFile(sibling));
  }
  source.mutable_constants()->insert(constants.begin(), constants.end());
  return definition;
}

}  // namespace whenabouts::cli
