whenabouts_library(envelope
  SOURCES envelope.cc
          proof/belief_box.cc proof/certifier.cc proof/cover.cc proof/domination.cc proof/layers.cc
          proof/pairs.cc proof/sweep.cc
          proof/curves/bezier.cc proof/curves/control_matrices.cc proof/curves/curve.cc
          proof/curves/flow.cc
          proof/curves/joint.cc proof/curves/joint_passage.cc proof/curves/nodes.cc
          proof/curves/remainder.cc proof/curves/row_curves.cc
          proof/forward/cones.cc proof/forward/forward_envelope.cc proof/forward/layer_product.cc
          proof/forward/overlap_boxes.cc proof/forward/quotient.cc proof/forward/shares.cc
          search/ascent.cc search/cone_plan.cc search/corner.cc search/crowded_slices.cc search/partition.cc
          search/reorder.cc search/route.cc search/sample_advisor.cc search/samples.cc
          search/score_curve.cc search/search.cc search/slack.cc search/strategy.cc
          search/window_probe.cc
  PUBLIC whenabouts::filter
  PRIVATE absl::inlined_vector)
target_compile_options(whenabouts_envelope PRIVATE $<$<CONFIG:Release>:-O3>)
