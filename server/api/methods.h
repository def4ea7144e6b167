#pragma once

#include <string>

#include "google/protobuf/descriptor.h"

// The methods of service.proto, for transports that treat them all alike. Thread-safe.
namespace whenabouts {

const google::protobuf::ServiceDescriptor& ApiService();

// `request` is the input type of one of the methods.
const google::protobuf::MethodDescriptor& MethodOf(const google::protobuf::Descriptor& request);

// Such as "/whenabouts.v1.WhenaboutsService/Analyze".
std::string GrpcPathOf(const google::protobuf::MethodDescriptor& method);

// Whether a read-only token may call it.
bool IsReadOnly(const google::protobuf::MethodDescriptor& method);

}  // namespace whenabouts
