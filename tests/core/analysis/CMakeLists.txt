whenabouts_test(analysis
  SOURCES estimated_range_test.cc histories_test.cc history_cases_test.cc
          analyzer_test.cc as_written_test.cc check_observed_test.cc extremes_test.cc
          large_model_test.cc reuse_test.cc soundness_test.cc stopping_short_test.cc
  LINK whenabouts::oracle)
