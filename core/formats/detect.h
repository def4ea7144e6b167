#pragma once

#include <string>

#include "core/formats/load_model.h"

namespace whenabouts {

struct TextFile {
  std::string name;
  std::string text;  // UTF-8 with LF line ends.

  // What follows the name's last dot, in lower case.
  std::string Extension() const;
};

// Fails as LoadModel does. Thread-safe.
absl::StatusOr<TextFile> DecodeModelFile(const SourceFile& file, const WorkContext& context);

enum class Format { kPrism, kJani, kGalileo, kDrn, kTra, kTraSibling };

// By what the text starts with, and only if that is inconclusive by the extension. Thread-safe.
Format DetectFormat(const TextFile& file);

}  // namespace whenabouts
