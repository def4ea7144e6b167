#pragma once

#include "core/formats/reader.h"

// The reader of the PRISM language. The text is parsed into a *source*, which is the model as
// written (source.h), and its names are given their meaning (names.h). The *composition* says which
// modules move together on which actions (composition.h). The result is a Network.
namespace whenabouts {

// Reads a CTMC in the PRISM language, as defined by the chapter "The PRISM Language" of PRISM's
// manual, with Storm's <> commands.
void ReadPrism(const Reading& reading);

}  // namespace whenabouts
