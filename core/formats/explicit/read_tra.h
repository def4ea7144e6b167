#pragma once

#include <string>
#include <vector>

#include "core/formats/detect.h"
#include "core/formats/reader.h"

// The readers of *explicit* formats, which list every transition by the numbers of its states, so
// that nothing has to be explored: PRISM's here, and Storm's in read_drn.h.
namespace whenabouts {

// Reads PRISM's explicit files: the transitions, with labels, states and rewards in `siblings` or
// in further sections of the main file, which is called `name`. States keep their numbers.
void ReadTra(const Reading& reading, const std::string& name,
             const std::vector<TextFile>& siblings);

}  // namespace whenabouts
