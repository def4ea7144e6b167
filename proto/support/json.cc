#include "proto/support/json.h"

#include <string>

#include "google/protobuf/util/json_util.h"

namespace whenabouts {

void WriteJsonLine(const google::protobuf::Message& message, std::ostream& out) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  std::string json;
  if (google::protobuf::util::MessageToJsonString(message, &json, options).ok()) {
    out << json << '\n' << std::flush;
  } else {
    out.setstate(std::ios::failbit);
  }
}

}  // namespace whenabouts
