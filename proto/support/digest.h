#pragma once

#include <string>

#include "google/protobuf/message_lite.h"

// SHA-256, since a collision would answer one client's question with another's. Thread-safe.
namespace whenabouts {

std::string DigestOf(const std::string& bytes);
// Equal for equal messages of one type, whatever the order of their maps.
std::string DigestOf(const google::protobuf::MessageLite& message);

}  // namespace whenabouts
