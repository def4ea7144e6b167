whenabouts_library(draft
  SOURCES draft.cc grade_names.cc order_grades.cc
  PUBLIC whenabouts::base
  PRIVATE whenabouts::model)
