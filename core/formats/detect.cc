#include "core/formats/detect.h"

#include <algorithm>
#include <optional>
#include <string_view>

#include "absl/strings/ascii.h"
#include "core/base/status_macros.h"
#include "core/model/expression/lexer.h"
#include "core/text/decode.h"

namespace whenabouts {
namespace {

// Enough for a licence at the top, or for the elements before a fault tree's toplevel.
constexpr std::size_t kBytesToInspect = 1 << 20;

// Whether a statement is `toplevel NAME`, which nothing in the PRISM language looks like.
bool HasToplevel(TextCursor cursor) {
  constexpr std::string_view kKeyword = "toplevel";
  for (cursor.SkipBlanks(); !cursor.rest().empty(); cursor.SkipBlanks()) {
    if (absl::AsciiStrToLower(std::string(cursor.rest().substr(0, kKeyword.size()))) == kKeyword) {
      cursor.Take(kKeyword.size());
      const bool separated = BlankBytes(cursor.rest()) + QuoteBytes(cursor.rest()) > 0;
      cursor.SkipBlanks();
      if (separated && !cursor.rest().starts_with(':')) return true;
    }
    cursor.Take(cursor.rest().find_first_of(";\n"));
    cursor.Take(1);
  }
  return false;
}

std::optional<Format> DetectByContent(std::string_view text) {
  const WorkContext unbounded;
  Diagnostics ignored({}, unbounded);
  TextCursor cursor(text.substr(0, kBytesToInspect), {1, 1}, ignored);
  cursor.SkipBlanks();
  const std::string_view line = cursor.rest().substr(0, cursor.rest().find('\n'));
  if (line.starts_with('{')) return Format::kJani;
  if (line.starts_with('@')) return Format::kDrn;
  if (line.starts_with("# Transitions")) return Format::kTra;
  if (line.starts_with("# Labels") || line.starts_with("# State") || line.starts_with("# Reward") ||
      line.starts_with("0=\"")) {
    return Format::kTraSibling;
  }
  if (HasToplevel(cursor)) return Format::kGalileo;

  // Storm's own explicit format also starts with the model's type, but numbers follow.
  Lexer lexer(cursor.rest(), ignored);
  const bool number_follows = lexer.Peek(1).kind == Token::Kind::kInteger;
  if (number_follows && lexer.Peek().kind != Token::Kind::kSymbol) return Format::kTra;
  for (const char* word : {"ctmc", "stochastic", "dtmc", "mdp", "const", "module", "formula"}) {
    if (lexer.Is(word)) return Format::kPrism;
  }
  return std::nullopt;
}

}  // namespace

std::string TextFile::Extension() const {
  const std::size_t dot = name.rfind('.');
  return dot == std::string::npos ? "" : absl::AsciiStrToLower(name.substr(dot + 1));
}

Format DetectFormat(const TextFile& file) {
  const std::string extension = file.Extension();
  // Without their headings, rewards look like transitions.
  for (const char* sibling : {"lab", "sta", "srew", "trew", "rew", "rews", "rewt"}) {
    if (extension == sibling) return Format::kTraSibling;
  }
  if (const std::optional<Format> format = DetectByContent(file.text)) return *format;
  if (extension == "jani" || extension == "json") return Format::kJani;
  if (extension == "dft") return Format::kGalileo;
  if (extension == "drn") return Format::kDrn;
  return extension == "tra" ? Format::kTra : Format::kPrism;
}

absl::StatusOr<TextFile> DecodeModelFile(const SourceFile& file, const WorkContext& context) {
  constexpr std::size_t kMaxFileBytes = std::size_t{1} << 30;
  WHENABOUTS_TRY(context.Check());
  const std::string name = file.name.empty() ? "model" : file.name;
  if (file.contents.size() > kMaxFileBytes) {
    return absl::ResourceExhaustedError(name +
                                        ": the file is larger than 1 GiB, which is the limit");
  }
  absl::StatusOr<std::string> text = DecodeText(file.contents);
  if (!text.ok()) {
    return absl::Status(text.status().code(), name + ": " + std::string(text.status().message()));
  }
  return TextFile{name, *std::move(text)};
}

}  // namespace whenabouts
