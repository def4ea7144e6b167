whenabouts_library(filter
  SOURCES bracket.cc effects.cc filter.cc influence.cc move.cc possibility.cc problem.cc timeline.cc
          timing_estimator.cc window_scan.cc
  PUBLIC whenabouts::transient whenabouts::evidence absl::inlined_vector)
