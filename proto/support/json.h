#pragma once

#include <ostream>

#include "google/protobuf/message.h"

namespace whenabouts {

// Writes the message's canonical JSON as one line, with zeros included, and flushes it. Doubles
// read back exactly, and infinity is the string "Infinity". A failure sets the stream's fail bit.
void WriteJsonLine(const google::protobuf::Message& message, std::ostream& out);

}  // namespace whenabouts
