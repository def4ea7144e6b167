#pragma once

#include <algorithm>
#include <numeric>
#include <random>
#include <string>
#include <vector>

namespace whenabouts::test {

// Events N0 to N6 and gates N7 to N13 of every kind, linked at random.
inline std::string RandomTree(std::mt19937& random) {
  const auto pick = [&](const std::vector<std::string>& choices) {
    return choices[random() % choices.size()];
  };
  const auto some = [&](int below, int count) {
    std::vector<int> ids(below);
    std::iota(ids.begin(), ids.end(), 0);
    std::ranges::shuffle(ids, random);
    std::string names;
    for (int i = 0; i < count; ++i) names += " N" + std::to_string(ids[i]);
    return names;
  };
  std::string text = "T or N13;\n";
  for (int id = 0; id < 14; ++id) {
    text += "N" + std::to_string(id) + " ";
    if (id < 7) {
      text += pick({"lambda=1", "lambda=0.3", "lambda=0.7", "lambda=2 phases=2", "prob=0.4"});
      text += pick({";\n", " dorm=0;\n", " dorm=0.5;\n"});
    } else {
      text += pick({"and", "or", "vot2", "pand", "por", "pand<", "wsp", "wsp", "wsp"});
      text += some(random() % 2 == 0 ? 7 : id, 2 + static_cast<int>(random() % 2)) + ";\n";
    }
  }
  for (auto extra = random() % 4; extra > 0; --extra) {
    text += "X" + std::to_string(extra) + " ";
    if (random() % 3 == 0) {
      text += pick({"seq", "mutex"});
      text += some(14, 2);
    } else {
      text += pick({"fdep", "pdep=0.3"});
      text += some(14, 1);
      text += some(7, 2);
    }
    text += ";\n";
  }
  return text;
}

}  // namespace whenabouts::test
