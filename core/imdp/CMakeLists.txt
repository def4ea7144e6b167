whenabouts_library(imdp
  SOURCES imdp.cc intervals.cc robust_pass.cc
  PUBLIC whenabouts::filter
  PRIVATE whenabouts::weights)
