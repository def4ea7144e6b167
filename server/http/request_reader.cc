#include "server/http/request_reader.h"

#include <cstdint>
#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "google/protobuf/util/json_util.h"
#include "proto/support/errors.h"
#include "proto/support/methods.h"
#include "whenabouts/v1/monitor.pb.h"

namespace whenabouts::http {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

constexpr std::size_t kMaxCauseCharacters = 300;

absl::StatusOr<std::string> PercentDecoded(const std::string& text, const char* place) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '%') {
      decoded += text[at];
      continue;
    }
    if (at + 2 >= text.size() || !absl::ascii_isxdigit(text[at + 1]) ||
        !absl::ascii_isxdigit(text[at + 2])) {
      return InvalidRequest(absl::StrCat("a '%' in the ", place, " lacks its two hex digits"));
    }
    decoded += absl::HexStringToBytes(text.substr(at + 1, 2));
    at += 2;
  }
  if (!IsValidUtf8(decoded)) return InvalidRequest(absl::StrCat("the ", place, " is not UTF-8"));
  return decoded;
}

absl::Status ReadBody(const std::string& body, Message& request) {
  const absl::string_view json =
      absl::StripAsciiWhitespace(absl::StripPrefix(body, "\xEF\xBB\xBF"));
  if (json.empty()) return absl::OkStatus();
  const auto invalid = [&](const std::string& cause) {
    return InvalidRequest(absl::StrCat("the body is no valid ", request.GetDescriptor()->name(),
                                       " in JSON: ", Printable(cause, kMaxCauseCharacters)));
  };
  if (!IsValidUtf8({json.data(), json.size()})) return invalid("it is not UTF-8");
  if (json.front() != '{') return invalid("it must be an object");
  const auto status =
      google::protobuf::util::JsonStringToMessage({json.data(), json.size()}, &request);
  if (status.ok()) return absl::OkStatus();
  // After a mistake in the syntax come an excerpt, and a line that points into it.
  const std::vector<std::string> lines = absl::StrSplit(std::string(status.message()), '\n');
  std::string cause = absl::StrReplaceAll(absl::StripPrefix(lines.front(), ": "),
                                          {{"Cannot find field.", "there is no such field"},
                                           {"type.googleapis.com/whenabouts.v1.", ""}});
  if (lines.size() >= 3) {
    const std::string excerpt = absl::StrJoin(lines.begin() + 1, lines.end() - 1, " ");
    if (!excerpt.empty()) absl::StrAppend(&cause, " Near: ", excerpt);
  }
  return invalid(cause);
}

// Returns what the text should have been, or null.
const char* SetField(const FieldDescriptor& field, const std::string& text, Message& request) {
  const google::protobuf::Reflection& fields = *request.GetReflection();
  if (field.cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
    fields.SetString(&request, &field, text);
  } else if (field.cpp_type() == FieldDescriptor::CPPTYPE_BOOL) {
    bool value = false;
    if (!absl::SimpleAtob(text, &value)) return "true or false";
    fields.SetBool(&request, &field, value);
  } else if (field.cpp_type() == FieldDescriptor::CPPTYPE_INT32) {
    std::int32_t value = 0;
    if (!absl::SimpleAtoi(text, &value)) return "a whole number of 32 bits";
    fields.SetInt32(&request, &field, value);
  } else {
    return "left out";
  }
  return nullptr;
}

// The fields that neither the path nor the body gives.
std::vector<const FieldDescriptor*> ParametersOf(const RouteMatch& route) {
  std::vector<const FieldDescriptor*> parameters;
  const google::protobuf::Descriptor& type = *route.method->input_type();
  for (int index = 0; !route.takes_body && index < type.field_count(); ++index) {
    const FieldDescriptor* const field = type.field(index);
    const bool in_path = (field->name() == "name" && !route.name.empty()) ||
                         (field->name() == "observation_id" && !route.number.empty());
    if (!in_path && !field->is_repeated()) parameters.push_back(field);
  }
  return parameters;
}

absl::StatusOr<const FieldDescriptor*> FindParameter(const RouteMatch& route,
                                                     const std::string& key) {
  std::vector<std::string> known;
  for (const FieldDescriptor* const field : ParametersOf(route)) {
    if (key == field->json_name() || key == field->name()) return field;
    known.push_back(field->json_name());
  }
  return InvalidRequest(absl::StrCat("there is no query parameter ", Quoted(key),
                                     "; this route takes ",
                                     known.empty() ? "none" : absl::StrJoin(known, ", ")));
}

absl::Status ReadQuery(const RouteMatch& route, const std::string& query, Message& request) {
  const std::string spaced = absl::StrReplaceAll(query, {{"+", " "}});
  std::set<const FieldDescriptor*> seen;
  for (const absl::string_view parameter : absl::StrSplit(spaced, '&', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(parameter, absl::MaxSplits('=', 1));
    WHENABOUTS_ASSIGN(const std::string key, PercentDecoded(parts.first, "query"));
    WHENABOUTS_ASSIGN(const FieldDescriptor* const field, FindParameter(route, key));
    WHENABOUTS_ASSIGN(const std::string value, PercentDecoded(parts.second, "query"));
    if (!seen.insert(field).second) {
      return InvalidRequest("the query parameter " + key + " is given twice");
    }
    if (const char* const expected = SetField(*field, value, request)) {
      return InvalidRequest(absl::StrCat("the query parameter ", key, " is ", Quoted(value),
                                         ", but must be ", expected));
    }
  }
  return absl::OkStatus();
}

absl::Status ReadName(const std::string& encoded, Message& request) {
  WHENABOUTS_ASSIGN(const std::string name, PercentDecoded(encoded, "path"));
  const FieldDescriptor* const field = request.GetDescriptor()->FindFieldByName("name");
  const std::string in_body = request.GetReflection()->GetString(request, field);
  if (!in_body.empty() && in_body != name) {
    return InvalidRequest(
        absl::StrCat("the path names ", Quoted(name), ", but the body ", Quoted(in_body)));
  }
  request.GetReflection()->SetString(&request, field, name);
  return absl::OkStatus();
}

absl::Status ReadNumber(const std::string& text, Message& request) {
  std::uint32_t number = 0;
  if (!absl::SimpleAtoi(text, &number)) {
    return InvalidRequest("the observation in the path is " + Quoted(text) +
                          ", but must be its number");
  }
  if (auto* const removal = dynamic_cast<v1::DeleteObservationRequest*>(&request)) {
    removal->set_observation_id(number);
    return absl::OkStatus();
  }
  v1::Observation& observation =
      *dynamic_cast<v1::UpdateObservationRequest&>(request).mutable_observation();
  if (observation.id() != 0 && observation.id() != number) {
    return InvalidRequest(
        absl::StrCat("the path names observation ", number, ", but the body ", observation.id()));
  }
  observation.set_id(number);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<MessagePtr> ReadRequest(const RouteMatch& route, const std::string& query,
                                       const std::string& body) {
  std::shared_ptr<Message> request = NewRequest(*route.method);
  if (!route.takes_body && !body.empty()) {
    return InvalidRequest("GET and DELETE take no body; give the fields as query parameters");
  }
  WHENABOUTS_TRY(ReadBody(body, *request));
  WHENABOUTS_TRY(ReadQuery(route, query, *request));
  if (!route.name.empty()) WHENABOUTS_TRY(ReadName(route.name, *request));
  if (!route.number.empty()) WHENABOUTS_TRY(ReadNumber(route.number, *request));
  return request;
}

}  // namespace whenabouts::http
