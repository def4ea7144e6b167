whenabouts_test(draft
  SOURCES draft_test.cc order_grades_test.cc
  LINK whenabouts::draft whenabouts::test_models)
