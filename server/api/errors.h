#pragma once

// Programs that were written against a release include this header under this path.
#include "proto/support/errors.h"  // IWYU pragma: export
