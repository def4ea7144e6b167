#include "client/cli/output/write_file.h"

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {

absl::Status WriteFile(const std::string& path, const std::string& contents, IfPresent if_present) {
  std::FILE* const file = std::fopen(path.c_str(), if_present == IfPresent::kRefuse ? "wbx" : "wb");
  if (file != nullptr) {
    const bool whole = std::fwrite(contents.data(), 1, contents.size(), file) == contents.size();
    if (std::fclose(file) == 0 && whole) return absl::OkStatus();
  }
  const std::string cause = std::generic_category().message(errno);
  return absl::InvalidArgumentError(absl::StrCat("cannot write ", OneLine(path), ": ", cause));
}

}  // namespace whenabouts::cli
