#include "core/formats/explicit/read_drn.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "core/formats/explicit/line_reader.h"
#include "core/formats/parameters.h"
#include "core/model/expression/number.h"
#include "core/model/state_space/chain_builder.h"

namespace whenabouts {
namespace {

// Exports round the exit rate and each rate separately, some to five digits.
constexpr double kExitRateTolerance = 1e-3;

class DrnReader {
 public:
  explicit DrnReader(const Reading& reading)
      : reading_(reading),
        model_(reading.model),
        diagnostics_(reading.diagnostics),
        lines_(reading.text, "//", diagnostics_),
        parameters_(reading) {}

  void Run() {
    ReadHeader();
    reading_.constants.RefuseUnknown();
    ChainBuilder builder(model_, reading_.limits, diagnostics_);
    builder.Admits(states_, states_position_);
    for (bool more = lines_.NextRecord(); more;) more = ReadState(builder);
    if (model_.chain.states() != states_) {
      diagnostics_.Malformed(states_position_, "@nr_states is ", states_, ", but the file lists ",
                             model_.chain.states());
    }
    if (!labels_.contains("init")) diagnostics_.Malformed({}, "no state has the label 'init'");
    if (!diagnostics_.ok()) return;
    std::vector<StateIndex> initial_states = labels_["init"];
    for (auto& [name, members] : labels_) {
      if (diagnostics_.Continue()) model_.AddLabel(name, std::move(members));
    }
    for (RewardStructure& rewards : model_.rewards) CompleteRewards(rewards, states_, diagnostics_);
    builder.Finish(std::move(initial_states));
  }

 private:
  void ReadHeader() {
    std::set<std::string_view> seen;
    for (bool more = lines_.NextRecord(); more && lines_.rest() != "@model";) {
      const Position position = lines_.position();
      if (!lines_.Accept('@')) lines_.Unexpected("a header such as @type or @model");
      const std::string_view key = lines_.Until(": \t");
      lines_.Accept(':');
      if (!seen.insert(key).second) diagnostics_.Malformed(position, "a second @", key);
      // A section's content follows on its own line or on the next ones.
      more = !lines_.AtLineEnd() || lines_.NextRecord();
      while (more && !lines_.rest().starts_with('@')) {
        ReadSection(key, position);
        lines_.ExpectLineEnd();
        more = lines_.NextRecord();
      }
    }
    if (!seen.contains("type")) diagnostics_.Malformed({1}, "the header has no @type");
    if (states_ == 0) diagnostics_.Malformed({1}, "the header has no positive @nr_states");
  }

  void ReadSection(std::string_view key, Position position) {
    if (key == "type") {
      const std::string type(lines_.Until(""));
      if (absl::AsciiStrToLower(type) != "ctmc") {
        diagnostics_.Unsupported(position, "the model's type is ", Quoted(type),
                                 "; only CTMCs are supported");
      }
    } else if (key == "value_type") {
      if (absl::AsciiStrToLower(std::string(lines_.Until(""))).find("interval") !=
          std::string::npos) {
        diagnostics_.Unsupported(position, "interval rates are not supported");
      }
    } else if (key == "parameters") {
      while (!lines_.AtLineEnd()) parameters_.Declare(lines_.Word(), position);
    } else if (key == "placeholders") {
      const std::string_view name = lines_.Until(":");
      lines_.Expect(':');
      if (!placeholders_.emplace(name, Value(lines_.Until(""))).second) {
        diagnostics_.Malformed(lines_.line_position(), Quoted(name), " is defined twice");
      }
    } else if (key == "reward_models") {
      ReadRewardNames();
    } else if (key == "nr_states") {
      states_position_ = lines_.position();
      states_ = lines_.Count("the number of states");
    } else if (key == "nr_choices") {
      lines_.Count("the number of choices");
    } else {
      diagnostics_.Unsupported(position, "the header ", Quoted(key), " is not supported");
    }
  }

  // Storm writes each name with a space after it, so an unnamed structure is a second space.
  void ReadRewardNames() {
    const std::string_view line = lines_.line();
    const std::size_t gap = line.starts_with(' ') ? 0 : line.find("  ");
    std::set<std::string_view> seen;
    while (!lines_.AtLineEnd()) {
      const std::string_view name = lines_.Name();
      if (!seen.insert(name).second) {
        diagnostics_.Malformed(lines_.line_position(), "two reward models are named ",
                               Quoted(name));
      }
      if (static_cast<std::size_t>(name.data() - line.data()) < gap) ++unnamed_reward_place_;
      model_.rewards.push_back({std::string(name)});
    }
  }

  Traced Value(std::string_view word) {
    if (const std::optional<double> plain = ParseNumber(word)) return {*plain};
    if (const auto found = placeholders_.find(word); found != placeholders_.end()) {
      return found->second;
    }
    if (!diagnostics_.Continue(lines_.line().size() / 32)) return {};
    if (word.starts_with('$')) {
      diagnostics_.Malformed(lines_.PositionOf(word), "unknown placeholder ", Quoted(word));
    }
    return word.starts_with('[') ? Traced{lines_.Number(word)}
                                 : parameters_.Value(word, lines_.PositionOf(word)).traced();
  }

  // Reads the lines of one state. Returns whether another follows.
  bool ReadState(ChainBuilder& builder) {
    const Position position = lines_.line_position();
    const auto state = static_cast<StateIndex>(model_.chain.states());
    if (!lines_.rest().starts_with("state")) lines_.Unexpected("'state'");
    lines_.Word();
    if (lines_.State(states_) != state) {
      diagnostics_.Malformed(position, "expected state ", state, "; states are listed in order");
    }
    const bool has_exit_rate = lines_.Accept('!');
    const double exit_rate = has_exit_rate ? Value(ExitRateText()).value : 0;
    Store(ReadRewards(), 1, &RewardStructure::state, state);
    while (!lines_.AtLineEnd()) AddLabel(lines_.Name(), state);

    bool more = lines_.NextRecord();
    std::vector<double> action_rewards;
    if (more && lines_.rest().starts_with("action")) {
      lines_.Until("[");
      action_rewards = ReadRewards();
      lines_.ExpectLineEnd();
      more = lines_.NextRecord();
    }
    double total = 0;
    for (; more && !lines_.rest().starts_with("state"); more = lines_.NextRecord()) {
      total += ReadTransition(builder);
    }
    if (has_exit_rate && !(std::abs(exit_rate - total) <= kExitRateTolerance * total)) {
      diagnostics_.Malformed(position, "the exit rate of state ", state, " is ", exit_rate,
                             ", but its rates add up to ", total);
    }
    Store(action_rewards, total, &RewardStructure::transition, state);
    builder.EndRow();
    return more && diagnostics_.ok();
  }

  // A parametric exit rate can have blanks inside its brackets.
  std::string_view ExitRateText() {
    const std::string_view all = lines_.rest();
    std::string_view last = lines_.Word();
    const auto opened = [](std::string_view word) {
      return std::ranges::count(word, '(') - std::ranges::count(word, ')');
    };
    for (auto open = opened(last); open > 0 && !lines_.AtLineEnd(); open += opened(last)) {
      last = lines_.Word();
    }
    return all.substr(0, last.data() - all.data() + last.size());
  }

  double ReadTransition(ChainBuilder& builder) {
    if (lines_.rest().starts_with("action")) {
      diagnostics_.Malformed(lines_.position(), "a state of a CTMC has only one action");
    }
    const StateIndex target = lines_.State(states_);
    lines_.Expect(':');
    const std::string_view word = lines_.Until("");
    Traced rate = Value(word);
    rate.value = lines_.CheckRate(rate.value, word);
    builder.Add(target, rate);
    return rate.value;
  }

  std::vector<double> ReadRewards() {
    std::vector<double> values;
    if (!lines_.Accept('[')) return values;
    do {
      values.push_back(Value(lines_.Until(",]")).value);
    } while (lines_.Accept(','));
    lines_.Expect(']');
    std::vector<RewardStructure>& all = model_.rewards;
    if (!std::exchange(rewards_are_counted_, true) && values.size() == all.size() + 1) {
      all.emplace(all.begin() + unnamed_reward_place_);
    }
    if (values.size() != all.size()) {
      diagnostics_.Malformed(lines_.line_position(), "this line has ", values.size(),
                             " rewards, but the model has ", all.size());
    }
    return values;
  }

  void Store(const std::vector<double>& values, double factor,
             std::vector<double> RewardStructure::* part, StateIndex state) {
    for (std::size_t i = 0; i < values.size() && diagnostics_.ok(); ++i) {
      AddReward(model_.rewards[i].*part, state, values[i] * factor, diagnostics_);
    }
  }

  void AddLabel(std::string_view name, StateIndex state) {
    auto label = labels_.find(name);
    if (label == labels_.end()) label = labels_.emplace(name, std::vector<StateIndex>()).first;
    label->second.push_back(state);
  }

  const Reading& reading_;
  ModelData& model_;
  Diagnostics& diagnostics_;
  LineReader lines_;
  Parameters parameters_;
  NameMap<Traced> placeholders_;
  NameMap<std::vector<StateIndex>> labels_;
  std::size_t states_ = 0;
  Position states_position_;
  std::ptrdiff_t unnamed_reward_place_ = 0;
  bool rewards_are_counted_ = false;
};

}  // namespace

void ReadDrn(const Reading& reading) { DrnReader(reading).Run(); }

}  // namespace whenabouts
