whenabouts_test(envelope
  SOURCES corner_test.cc curve_test.cc domination_test.cc
  LINK whenabouts::oracle whenabouts::envelope)
