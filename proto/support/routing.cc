#include "proto/support/routing.h"

#include "absl/strings/escaping.h"
#include "proto/support/digest.h"
#include "proto/support/names.h"
#include "whenabouts/v1/service.pb.h"

namespace whenabouts {
namespace {

using google::protobuf::Message;

std::string HashOf(const v1::ModelDefinition& definition) {
  return absl::BytesToHexString(DigestOf(definition));
}

// A malformed name is for the server to refuse, and might not be fit for a header.
std::string IfWellFormed(const std::string& name) {
  return name.starts_with(kModelPrefix) && CheckModelId(IdOf(name)).ok() ? name : "";
}

template <typename Request>
std::string KeyOf(const Request& request) {
  if constexpr (requires { request.import_request(); }) {
    return KeyOf(request.import_request());
  } else if constexpr (requires { request.model_id(); }) {
    return IfWellFormed(ModelName(request.model_id()));
  } else if constexpr (requires { request.settings(); }) {
    return IfWellFormed(request.settings().model());
  } else if constexpr (requires { request.model(); }) {
    return request.has_definition() ? HashOf(request.definition()) : IfWellFormed(request.model());
  } else if constexpr (requires { request.definition(); }) {
    return HashOf(request.definition());
  } else {
    return IfWellFormed(request.name());
  }
}

template <typename... Requests>
std::string KeyIfAmong(const Message& request) {
  std::string key;
  const auto take = [&key](const auto* typed) {
    if (typed != nullptr) key = KeyOf(*typed);
  };
  (take(dynamic_cast<const Requests*>(&request)), ...);
  return key;
}

}  // namespace

std::string RoutingKeyOf(const Message& request) {
  return KeyIfAmong<v1::AnalyzeRequest, v1::SubmitJobRequest, v1::InspectModelRequest,
                    v1::CreateModelRequest, v1::GetModelRequest, v1::DeleteModelRequest,
                    v1::CreateMonitorRequest, v1::UpdateMonitorRequest, v1::ImportMonitorsRequest,
                    v1::StreamImportRequest, v1::AnalyzeFleetRequest, v1::InspectLogRequest,
                    v1::FitModelRequest>(request);
}

}  // namespace whenabouts
