whenabouts_test(envelope
  SOURCES certifier_test.cc corner_test.cc curve_test.cc domination_test.cc forward_envelope_test.cc joint_test.cc
  LINK whenabouts::oracle whenabouts::envelope)
