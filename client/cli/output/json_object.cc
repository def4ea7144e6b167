#include "client/cli/output/json_object.h"

#include <sstream>

#include "google/protobuf/wrappers.pb.h"
#include "proto/support/json.h"

namespace whenabouts::cli {

JsonObject& JsonObject::Merge(const google::protobuf::Message& message) {
  const std::string object = JsonOf(message);
  return Append(object.substr(1, object.size() - 2));
}

JsonObject& JsonObject::Add(const std::string& key, const std::string& json) {
  return Append('"' + key + "\":" + json);
}

JsonObject& JsonObject::Add(const std::string& key, const google::protobuf::Message& message) {
  return Add(key, JsonOf(message));
}

JsonObject& JsonObject::AddText(const std::string& key, const std::string& text) {
  google::protobuf::StringValue value;
  value.set_value(text);
  return Add(key, value);
}

void JsonObject::WriteLine(std::ostream& out) const {
  if (failed_) out.setstate(std::ios::failbit);
  out << '{' << members_ << "}\n" << std::flush;
}

std::string JsonObject::JsonOf(const google::protobuf::Message& message) {
  std::ostringstream line;
  WriteJsonLine(message, line);
  failed_ = failed_ || line.fail();
  std::string json = line.fail() ? "{}\n" : std::move(line).str();
  json.pop_back();
  return json;
}

std::string JsonObject::JsonOf(const JsonObject& object) {
  failed_ = failed_ || object.failed_;
  return '{' + object.members_ + '}';
}

JsonObject& JsonObject::Append(const std::string& members) {
  if (!members_.empty() && !members.empty()) members_ += ',';
  members_ += members;
  return *this;
}

}  // namespace whenabouts::cli
