whenabouts_library(envelope
  SOURCES ascent.cc belief_box.cc bezier.cc corner.cc cover.cc curve.cc domination.cc envelope.cc
          flow.cc forward_envelope.cc fourth_derivative.cc layers.cc pairs.cc profile.cc quotient.cc
          row_curves.cc samples.cc strategy.cc stretch.cc sweep.cc
  PUBLIC whenabouts::query
  PRIVATE absl::inlined_vector)
target_compile_options(whenabouts_envelope PRIVATE $<$<CONFIG:Release>:-O3>)
