#pragma once

#include <string>

#include "whenabouts/v1/service.pb.h"

// Models for a person. Thread-safe.
namespace whenabouts::cli {

std::string CacheText(const v1::CacheUsage& cache);
std::string ModelText(const v1::Model& model);
std::string ModelListText(const v1::ListModelsResponse& list);

}  // namespace whenabouts::cli
