whenabouts_library(test_workbook SOURCES test_workbook.cc PRIVATE absl::strings PkgConfig::libzip)

whenabouts_test(evidence
  SOURCES actions_test.cc codes_test.cc columns_test.cc layout_test.cc log_test.cc overlap_test.cc
          remarks_test.cc time_test.cc warnings_test.cc workbook_test.cc
  LINK whenabouts::evidence whenabouts::test_workbook)
