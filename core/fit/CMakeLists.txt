find_package(Eigen3 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(nlopt REQUIRED IMPORTED_TARGET GLOBAL nlopt)

whenabouts_library(fit
  SOURCES fit.cc reports.cc
          cohort/build_cohort.cc cohort/history.cc cohort/traced_effects.cc
          likelihood/flow.cc likelihood/lane_kernels.cc likelihood/likelihood.cc likelihood/pass.cc
          likelihood/steady.cc likelihood/walker.cc
          search/curvature.cc search/first_values.cc search/maximise.cc search/objective.cc
  PUBLIC whenabouts::formats whenabouts::evidence
  PRIVATE whenabouts::analysis whenabouts::filter Eigen3::Eigen hwy::hwy PkgConfig::nlopt)
# Highway includes this file from itself, once for each instruction set.
set_source_files_properties(likelihood/lane_kernels.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
