find_package(PkgConfig REQUIRED)
pkg_check_modules(gmp REQUIRED IMPORTED_TARGET GLOBAL gmp)
pkg_check_modules(mpfr REQUIRED IMPORTED_TARGET GLOBAL mpfr)

whenabouts_library(model
  SOURCES action.cc ctmc.cc diagnostics.cc message.cc model.cc model_data.cc state_evaluator.cc
          actions/action_syntax.cc actions/bound_action.cc actions/state_finder.cc
          expression/calculator.cc expression/expressions.cc expression/lexer.cc
          expression/long_arithmetic.cc expression/machine.cc expression/number.cc
          expression/operators.cc expression/program.cc expression/syntax.cc
          expression/tape.cc expression/text_cursor.cc
          state_space/chain_builder.cc state_space/explorer.cc state_space/guard_index.cc
          state_space/initial_state.cc state_space/network.cc state_space/network_rules.cc
          state_space/reward_sums.cc state_space/state_layout.cc state_space/state_table.cc
  PUBLIC whenabouts::text absl::flat_hash_map absl::inlined_vector
  PRIVATE PkgConfig::mpfr PkgConfig::gmp)
