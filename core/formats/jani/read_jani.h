#pragma once

#include "core/formats/reader.h"

// The reader of JANI, which writes a model in JSON as *automata*: each has *locations*, and *edges*
// between them that may synchronise. An *instance* is one use of an automaton in the system, and a
// *term* is an expression in JSON (terms.h). The edges become the commands of a Network.
namespace whenabouts {

// Reads a CTMC in JANI 1 (Budde et al., "JANI: Quantitative Model and Tool Interaction", 2017),
// with derived operators and functions. The file's own properties are not read.
void ReadJani(const Reading& reading);

}  // namespace whenabouts
