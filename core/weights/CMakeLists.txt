find_package(Eigen3 CONFIG REQUIRED)

whenabouts_library(weights
  SOURCES closed_classes.cc elimination.cc iteration.cc long_run.cc unbounded.cc weights.cc
  PUBLIC whenabouts::transient
  PRIVATE Eigen3::Eigen)
