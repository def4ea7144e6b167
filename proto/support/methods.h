#pragma once

#include <memory>
#include <string>

#include "google/protobuf/descriptor.h"

// The methods of service.proto, for transports that treat them all alike. Thread-safe.
namespace whenabouts {

const google::protobuf::ServiceDescriptor& ApiService();

// `request` is the input type of one of the methods.
const google::protobuf::MethodDescriptor& MethodOf(const google::protobuf::Descriptor& request);

// Empty, and in an arena of its own: parsing into the heap leaks if a memory limit cuts it short.
std::shared_ptr<google::protobuf::Message> NewRequest(
    const google::protobuf::MethodDescriptor& method);

// Such as "/whenabouts.v1.WhenaboutsService/Analyze".
std::string GrpcPathOf(const google::protobuf::MethodDescriptor& method);

// Whether a read-only token may call it.
bool IsReadOnly(const google::protobuf::MethodDescriptor& method);

}  // namespace whenabouts
