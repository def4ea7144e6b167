#include "core/formats/explicit/read_tra.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "core/formats/explicit/line_reader.h"
#include "core/formats/explicit/state_files.h"
#include "core/model/state_space/chain_builder.h"
#include "core/model/state_space/growth.h"

namespace whenabouts {
namespace {

enum class Part { kUnknown, kStates, kLabels, kStateRewards, kTransitionRewards };

// What follows `title` in the comments at the top of a file, if one starts with it.
std::optional<std::string_view> FindHeading(std::string_view text, std::string_view title,
                                            Diagnostics& diagnostics) {
  LineReader lines(text, "#", diagnostics);
  while (lines.NextLine() && (lines.AtLineEnd() || lines.Accept('#'))) {
    if (lines.rest().starts_with(title)) return lines.rest().substr(title.size());
  }
  return std::nullopt;
}

std::string_view Between(std::string_view text, char open, char close) {
  const std::size_t start = text.find(open);
  if (start == std::string_view::npos) return {};
  text.remove_prefix(start + 1);
  return text.substr(0, text.find(close));
}

Part Classify(const TextFile& file, Diagnostics& diagnostics) {
  if (FindHeading(file.text, "State rewards", diagnostics)) return Part::kStateRewards;
  if (FindHeading(file.text, "Transition rewards", diagnostics)) return Part::kTransitionRewards;
  LineReader lines(file.text, "#", diagnostics);
  lines.NextRecord();
  if (lines.rest().starts_with('(')) return Part::kStates;
  if (lines.rest().find("=\"") != std::string_view::npos) return Part::kLabels;
  const std::string extension = file.Extension();
  if (extension == "sta") return Part::kStates;
  if (extension == "lab") return Part::kLabels;
  if (extension == "srew" || extension == "rew" || extension == "rews") return Part::kStateRewards;
  return extension == "trew" || extension == "rewt" ? Part::kTransitionRewards : Part::kUnknown;
}

bool StartsSection(std::string_view line) {
  return line == "# States" || line == "# Labels" || line == "# Reward structure" ||
         line.starts_with("# Reward structure \"");
}

// A .pexp file is a .tra followed by its siblings. Appends these to `files`, each after enough
// empty lines to keep its line numbers, and returns the transitions.
std::string_view SplitSections(std::string_view text, const std::string& name,
                               std::vector<TextFile>& files, Diagnostics& diagnostics) {
  constexpr std::size_t kMaxPadding = std::size_t{1} << 30;
  if (text.find("\n#") == std::string_view::npos) return text;
  std::vector<std::pair<std::size_t, std::size_t>> starts;  // Offsets, and the lines before them.
  std::size_t padding = 0;
  LineReader lines(text, "#", diagnostics);
  for (lines.NextRecord(); lines.NextLine();) {
    if (!StartsSection(lines.rest())) continue;
    starts.emplace_back(lines.line().data() - text.data(), lines.line_position().line - 1);
    padding += starts.back().second;
    if (padding > kMaxPadding) diagnostics.TooLarge(lines.line_position(), "too many sections");
  }
  if (starts.empty() || !diagnostics.ok()) return text;
  starts.emplace_back(text.size(), 0);
  for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
    const auto [offset, lines_before] = starts[i];
    files.push_back({name, std::string(lines_before, '\n')});
    files.back().text += text.substr(offset, starts[i + 1].first - offset);
  }
  return text.substr(0, starts.front().first);
}

// The line "states entries" that starts a file of transitions or rewards.
struct Sizes {
  std::uint64_t states = 0;
  std::uint64_t entries = 0;
  Position position;

  explicit Sizes(LineReader& lines) {
    lines.NextRecord();
    position = lines.position();
    states = lines.Count("the numbers of states and entries");
    entries = lines.Count("the number of entries");
    if (!lines.AtLineEnd() && absl::ascii_isdigit(lines.rest().front())) {
      lines.diagnostics().Unsupported(position,
                                      "a first line with three numbers belongs to an MDP; "
                                      "only CTMCs are supported");
    }
    lines.ExpectLineEnd();
  }

  void Confirm(std::size_t found, Diagnostics& diagnostics) const {
    if (found != entries) {
      diagnostics.Malformed(position, "this line announces ", entries, " entries, but ", found,
                            " follow");
    }
  }
};

class TraReader {
 public:
  explicit TraReader(const Reading& reading)
      : reading_(reading), model_(reading.model), diagnostics_(reading.diagnostics) {}

  void Run(const std::vector<TextFile>& siblings) {
    reading_.constants.RefuseUnknown();
    std::multimap<Part, const TextFile*> parts;  // In the order in which they must be read.
    for (const TextFile& file : siblings) {
      const Part part = Classify(file, diagnostics_);
      parts.emplace(part, &file);
      if (part >= Part::kStateRewards) PlaceRewards(file, part);
    }
    ChainBuilder builder(model_, reading_.limits, diagnostics_);
    ReadTransitions(builder);
    if (!parts.empty() && !parts.contains(Part::kLabels) && !parts.contains(Part::kUnknown)) {
      diagnostics_.Malformed({}, "the .lab file is missing, and with it the initial state");
    }
    for (const auto& [part, file] : parts) {
      if (!diagnostics_.ok()) return;
      Diagnostics in_file({file->name}, diagnostics_.context());
      if (part == Part::kUnknown || (part <= Part::kLabels && parts.count(part) > 1)) {
        in_file.Malformed({}, "a .tra file takes one .lab, one .sta and any .srew and .trew files");
      } else if (part == Part::kStates) {
        ReadStateValues(file->text, model_.chain.states(), model_, in_file);
      } else if (part == Part::kLabels) {
        initial_states_ = ReadLabels(file->text, model_.chain.states(), model_, in_file);
      } else {
        ReadRewards(*file, part, in_file);
      }
      diagnostics_.Fail(in_file.status());
    }
    builder.Finish(std::move(initial_states_));
  }

 private:
  // A .srew and a .trew file are one structure if they give it one name, or else share their stem.
  void PlaceRewards(const TextFile& file, Part part) {
    const std::string name(
        Between(FindHeading(file.text, "Reward structure", diagnostics_).value_or(""), '"', '"'));
    const std::string key = name.empty() ? "\"" + file.name.substr(0, file.name.rfind('.')) : name;
    const auto [entry, added] = structures_.emplace(key, model_.rewards.size());
    if (added) model_.rewards.push_back({name});
    if (!filled_.emplace(entry->second, part).second) {
      diagnostics_.Malformed({}, Quoted(file.name), " repeats the rewards of another file");
    }
    structure_of_[&file] = entry->second;
  }

  void RefuseOtherTypes() {
    const std::string_view type =
        Between(FindHeading(reading_.text, "Transitions", diagnostics_).value_or(""), '(', ')');
    if (!type.empty() && type != "CTMC") {
      diagnostics_.Unsupported({1}, "the model's type is ", Quoted(type),
                               "; only CTMCs are supported");
    }
    LineReader lines(reading_.text, "#", diagnostics_);
    lines.NextRecord();
    const std::string word = absl::AsciiStrToLower(std::string(lines.Word()));
    if (word == "ctmc" || word == "dtmc" || word == "mdp" || word == "ma" || word == "states") {
      diagnostics_.Unsupported(lines.line_position(),
                               "this is Storm's or MRMC's explicit format, which is not supported; "
                               "export DRN or PRISM's explicit files");
    }
  }

  void ReadTransitions(ChainBuilder& builder) {
    RefuseOtherTypes();
    LineReader lines(reading_.text, "#", diagnostics_);
    const Sizes sizes(lines);
    if (sizes.states == 0)
      diagnostics_.Malformed(sizes.position, "a chain needs at least one state");
    if (!builder.Admits(sizes.states, sizes.position) ||
        !GrowTo(loop_rates_, sizes.states, diagnostics_)) {
      return;
    }
    std::vector<StateIndex> sources;
    std::vector<StateIndex> targets;
    std::vector<double> rates;
    const auto add = [&](StateIndex source, StateIndex target, std::string_view word) {
      const double rate = lines.CheckRate(lines.Number(word), word);
      if (source == target) loop_rates_[source] += rate;
      if (MakeRoom(sources, 1, diagnostics_) && MakeRoom(targets, 1, diagnostics_) &&
          MakeRoom(rates, 1, diagnostics_)) {
        sources.push_back(source);
        targets.push_back(target);
        rates.push_back(rate);
      }
    };
    while (lines.NextRecord()) {
      const StateIndex source = lines.State(sizes.states);
      if (!lines.AtLineEnd() && lines.rest().find(':') == std::string_view::npos) {
        const StateIndex target = lines.State(sizes.states);
        add(source, target, lines.Word());
        SkipAction(lines);
        lines.ExpectLineEnd();
      }
      while (!lines.AtLineEnd()) {  // The row form: rate:target, perhaps with :action.
        const std::string_view rate = lines.Until(":");
        lines.Expect(':');
        add(source, lines.State(sizes.states), rate);
        if (lines.Accept(':')) SkipAction(lines);
      }
    }
    sizes.Confirm(rates.size(), diagnostics_);
    builder.AddUnordered(sizes.states, sources, targets, rates);
  }

  // A number in its place would be a column of some other format.
  static void SkipAction(LineReader& lines) {
    if (lines.rest().find_first_of("0123456789.+-") != 0) lines.Word();
  }

  double RateOf(StateIndex source, StateIndex target) const {
    if (source == target) return loop_rates_[source];
    const SparseMatrix& rates = model_.chain.rates;
    const StateIndex* const end = rates.column.data() + rates.row_start[source + 1];
    const StateIndex* found =
        std::lower_bound(rates.column.data() + rates.row_start[source], end, target);
    return found != end && *found == target ? rates.value[found - rates.column.data()] : 0;
  }

  void ReadRewards(const TextFile& file, Part part, Diagnostics& diagnostics) {
    RewardStructure& rewards = model_.rewards[structure_of_[&file]];
    const bool on_states = part == Part::kStateRewards;
    const std::size_t states = model_.chain.states();
    LineReader lines(file.text, "#", diagnostics);
    const Sizes sizes(lines);
    if (sizes.states != states) {
      diagnostics.Malformed(sizes.position, "this file is for ", sizes.states,
                            " states, but the chain has ", states);
    }
    absl::flat_hash_set<std::pair<StateIndex, StateIndex>> seen;
    while (lines.NextRecord()) {
      const StateIndex source = lines.State(states);
      const StateIndex target = on_states ? source : lines.State(states);
      const double reward = lines.Number(lines.Word());
      if (!on_states) SkipAction(lines);
      lines.ExpectLineEnd();
      const double rate = on_states ? 1 : RateOf(source, target);
      if (rate == 0)
        diagnostics.Malformed(lines.line_position(), "the chain has no such transition");
      if (!seen.emplace(source, target).second) {
        diagnostics.Malformed(lines.line_position(), "this reward is given twice");
      }
      AddReward(on_states ? rewards.state : rewards.transition, source, rate * reward, diagnostics);
    }
    sizes.Confirm(seen.size(), diagnostics);
    CompleteRewards(rewards, states, diagnostics);
  }

  const Reading& reading_;
  ModelData& model_;
  Diagnostics& diagnostics_;
  std::vector<StateIndex> initial_states_ = {0};
  std::vector<double> loop_rates_;  // The chain leaves these out, but they can earn rewards.
  NameMap<std::size_t> structures_;
  std::set<std::pair<std::size_t, Part>> filled_;
  std::map<const TextFile*, std::size_t> structure_of_;
};

}  // namespace

void ReadTra(const Reading& reading, const std::string& name,
             const std::vector<TextFile>& siblings) {
  std::vector<TextFile> sections;
  Reading transitions = reading;
  transitions.text = SplitSections(reading.text, name, sections, reading.diagnostics);
  if (!sections.empty()) sections.insert(sections.end(), siblings.begin(), siblings.end());
  TraReader(transitions).Run(sections.empty() ? siblings : sections);
}

}  // namespace whenabouts
