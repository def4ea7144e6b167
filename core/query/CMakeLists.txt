find_package(Eigen3 CONFIG REQUIRED)

whenabouts_library(query
  SOURCES bracket.cc elimination.cc filter.cc influence.cc iteration.cc possibility.cc problem.cc
          unbounded.cc weights.cc window_scan.cc
  PUBLIC whenabouts::transient whenabouts::evidence
  PRIVATE Eigen3::Eigen)
