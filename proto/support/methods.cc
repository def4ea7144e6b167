#include "proto/support/methods.h"

#include "absl/strings/strip.h"
#include "google/protobuf/descriptor.pb.h"
#include "whenabouts/v1/service.pb.h"

namespace whenabouts {

const google::protobuf::ServiceDescriptor& ApiService() {
  return *v1::AnalyzeRequest::descriptor()->file()->service(0);
}

const google::protobuf::MethodDescriptor& MethodOf(const google::protobuf::Descriptor& request) {
  return *ApiService().FindMethodByName(std::string(absl::StripSuffix(request.name(), "Request")));
}

std::shared_ptr<google::protobuf::Message> NewRequest(
    const google::protobuf::MethodDescriptor& method) {
  const auto arena = std::make_shared<google::protobuf::Arena>();
  return {arena, google::protobuf::MessageFactory::generated_factory()
                     ->GetPrototype(method.input_type())
                     ->New(arena.get())};
}

std::string GrpcPathOf(const google::protobuf::MethodDescriptor& method) {
  return "/" + method.service()->full_name() + "/" + method.name();
}

bool IsReadOnly(const google::protobuf::MethodDescriptor& method) {
  return method.options().idempotency_level() == google::protobuf::MethodOptions::NO_SIDE_EFFECTS;
}

}  // namespace whenabouts
