#pragma once

#include <ostream>
#include <string>

#include "google/protobuf/message.h"

namespace whenabouts::cli {

// One JSON object with the fields of several messages, whose names must differ. A plain value.
class JsonObject {
 public:
  JsonObject& Merge(const google::protobuf::Message& message);
  // `key` needs no escapes, and `json` is a whole value.
  JsonObject& Add(const std::string& key, const std::string& json);
  JsonObject& Add(const std::string& key, const google::protobuf::Message& message);
  // One by one: protobuf takes 25 times the memory of the text that it writes in one go. The items
  // are messages or JsonObjects.
  template <typename Messages>
  JsonObject& AddList(const std::string& key, const Messages& messages) {
    std::string list;
    for (const auto& message : messages)
      list.append(list.empty() ? "" : ",").append(JsonOf(message));
    return Add(key, '[' + list + ']');
  }
  JsonObject& AddText(const std::string& key, const std::string& text);

  // As WriteJsonLine.
  void WriteLine(std::ostream& out) const;

 private:
  std::string JsonOf(const google::protobuf::Message& message);
  std::string JsonOf(const JsonObject& object);
  JsonObject& Append(const std::string& members);

  std::string members_;
  bool failed_ = false;
};

}  // namespace whenabouts::cli
