whenabouts_library(due
  SOURCES decision.cc due.cc risk_curve.cc
  PUBLIC whenabouts::filter
  PRIVATE whenabouts::envelope whenabouts::weights)
