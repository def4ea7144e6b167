#include "client/cli/input/fit_file.h"

#include <array>
#include <cstddef>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/input/files.h"
#include "core/base/status_macros.h"
#include "core/text/decode.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"
#include "proto/support/fit.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

using google::protobuf::Struct;

constexpr std::size_t kMaxFitBytes = std::size_t{64} << 20;
constexpr std::size_t kLongestComplaint = 120;
// What `fit --json` prints beside the fit.
constexpr std::array kKeysBesideFit = {"elapsedSeconds", "reports",      "reportCount",
                                       "leftOut",        "leftOutCount", "remarks"};
constexpr char kWhatFitFilesAre[] = "; --fitted takes the file that 'whenabouts fit --save' writes";

template <typename Message>
absl::StatusOr<Message> FromJson(std::string_view json) {
  Message message;
  const auto parsed = google::protobuf::util::JsonStringToMessage(std::string(json), &message);
  if (parsed.ok()) return message;
  // Its later lines point at the place.
  const std::string complaint(parsed.message());
  return absl::InvalidArgumentError(
      Printable(complaint.substr(0, complaint.rfind('\n')), kLongestComplaint));
}

// The whole text, or its last line if each line is an object.
absl::StatusOr<Struct> ObjectIn(std::string_view text) {
  if (text.empty()) return absl::InvalidArgumentError("the file is empty");
  if (!text.starts_with('{')) {
    return absl::InvalidArgumentError(absl::StrCat("it is no JSON object", kWhatFitFilesAre));
  }
  const std::size_t last_line = text.rfind("}\n{");
  absl::StatusOr<Struct> object =
      FromJson<Struct>(last_line == std::string_view::npos ? text : text.substr(last_line + 2));
  if (object.ok()) return object;
  return absl::InvalidArgumentError(
      absl::StrCat("its JSON is broken: ", object.status().message()));
}

// It would be read as 0.
absl::Status CheckEstimatesAreGiven(const google::protobuf::Value& parameters) {
  int number = 0;
  for (const google::protobuf::Value& parameter : parameters.list_value().values()) {
    ++number;
    const auto& fields = parameter.struct_value().fields();
    const auto estimate = fields.find("estimate");
    if (estimate != fields.end() && !estimate->second.has_null_value()) continue;
    return absl::InvalidArgumentError(absl::StrCat("parameter ", number, " has no estimate"));
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::Fit> FitIn(const std::string& bytes) {
  if (bytes.size() > kMaxFitBytes) {
    return absl::InvalidArgumentError(absl::StrCat("it is far too large", kWhatFitFilesAre));
  }
  WHENABOUTS_ASSIGN(const std::string text, DecodeText(bytes));
  WHENABOUTS_ASSIGN(Struct object, ObjectIn(Trim(text)));
  // As the API sends it.
  if (object.fields().count("fit") > 0) object = Struct(object.fields().at("fit").struct_value());
  for (const char* key : kKeysBesideFit) object.mutable_fields()->erase(key);
  if (object.fields().count("parameters") == 0) {
    return absl::InvalidArgumentError(absl::StrCat("it has no parameters", kWhatFitFilesAre));
  }
  // Any other key is refused, since it may be a misspelt one.
  std::string json;
  if (!google::protobuf::util::MessageToJsonString(object, &json).ok()) {
    return absl::InvalidArgumentError("its JSON is broken");
  }
  absl::StatusOr<v1::Fit> fit = FromJson<v1::Fit>(json);
  if (!fit.ok()) {
    return absl::InvalidArgumentError(absl::StrCat("it is no fit: ", fit.status().message()));
  }
  WHENABOUTS_TRY(CheckEstimatesAreGiven(object.fields().at("parameters")));
  WHENABOUTS_TRY(CheckFit(*fit));
  return fit;
}

}  // namespace

absl::StatusOr<v1::Fit> ParseFit(const std::string& name, const std::string& bytes) {
  absl::StatusOr<v1::Fit> fit = FitIn(bytes);
  if (fit.ok()) return fit;
  return absl::InvalidArgumentError(absl::StrCat(OneLine(name), ": ", fit.status().message()));
}

absl::StatusOr<v1::Fit> ReadFit(const std::string& path) {
  WHENABOUTS_ASSIGN(const v1::File file, ReadFile(path));
  return ParseFit(path, file.contents());
}

}  // namespace whenabouts::cli
