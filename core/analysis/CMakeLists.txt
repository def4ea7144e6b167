whenabouts_library(analysis
  SOURCES advice.cc analyze_call.cc analyzer.cc check_observed.cc check_query.cc early_range.cc
          estimated_range.cc schedule.cc start.cc update_publisher.cc
  PUBLIC whenabouts::model whenabouts::evidence
  PRIVATE whenabouts::envelope whenabouts::imdp whenabouts::property whenabouts::text
          whenabouts::due whenabouts::weights
          absl::cleanup)
