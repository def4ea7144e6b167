#pragma once

#include "core/formats/reader.h"

// The reader of dynamic fault trees. An *element* is a basic event, which fails by itself, or a
// gate, which fails with its children; the *top* element's failure is the system's. A *dependency*
// lets one failure cause others, and a *restriction* forbids some orders of failures
// (fault_tree.h). A *configuration* is the status of all of these at one moment (semantics.h), and
// the reachable ones become the chain's states.
namespace whenabouts {

// Reads a dynamic fault tree in the Galileo format. Every element X gets a label X_failed, unless
// the chain would be too large for that or the setting `observe` lists some.
void ReadDft(const Reading& reading);

}  // namespace whenabouts
