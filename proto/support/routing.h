#pragma once

#include <string>

#include "google/protobuf/message.h"

namespace whenabouts {

// Proxies hash on it, to keep a model's calls on the replica that has it in memory.
inline constexpr char kModelHeader[] = "x-whenabouts-model";

// The header's value: the name of the request's model, or a hash of its definition. Empty if it has
// neither. Thread-safe.
std::string RoutingKeyOf(const google::protobuf::Message& request);

}  // namespace whenabouts
