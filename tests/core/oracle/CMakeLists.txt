whenabouts_library(oracle
  SOURCES oracle.cc random_case.cc random_history.cc
  PUBLIC whenabouts::analysis whenabouts::formats whenabouts::filter
  PRIVATE flint-arb flint)
