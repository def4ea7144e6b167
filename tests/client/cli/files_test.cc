#include "client/cli/input/files.h"

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <vector>

#include "gmock/gmock.h"

namespace whenabouts::cli {
namespace {

using testing::ElementsAre;

class Files : public testing::Test {
 protected:
  Files() { std::filesystem::create_directories(folder_); }
  ~Files() override { std::filesystem::remove_all(folder_); }

  // Saves files that contain their own names, and returns what is sent for the first.
  std::vector<std::string> SentFor(const std::vector<std::string>& names) const {
    for (const std::string& name : names) std::ofstream(folder_ / name) << name;
    const v1::ModelDefinition definition = ReadModel(folder_ / names.front(), {}).value();
    std::vector<std::string> sent;
    for (const v1::File& file : definition.source().files()) sent.push_back(file.contents());
    return sent;
  }

  const std::filesystem::path folder_ =
      testing::TempDir() + "whenabouts-files-" + std::to_string(getpid());
};

TEST_F(Files, ATransitionFileBringsItsSiblings) {
  EXPECT_THAT(SentFor({"m.tra", "m2.rew", "m.sta", "m1.srew", "m.lab", "m.txt", "n.lab"}),
              ElementsAre("m.tra", "m.lab", "m.sta", "m1.srew", "m2.rew"));
}

TEST_F(Files, AnotherModelsRewardsAreNotSiblings) {
  EXPECT_THAT(SentFor({"m.tra", "m.srew", "m1.tra", "m1.srew"}), ElementsAre("m.tra", "m.srew"));
}

TEST_F(Files, OtherFormatsHaveNoSiblings) {
  EXPECT_THAT(SentFor({"m.prism", "m.lab"}), ElementsAre("m.prism"));
}

TEST_F(Files, ErrorsNameTheFileAndTheCause) {
  EXPECT_EQ(ReadFile(folder_ / "gone.csv").status().message(),
            "cannot read " + (folder_ / "gone.csv").string() + ": No such file or directory");
  EXPECT_EQ(ReadFile(folder_).status().message(),
            "cannot read " + folder_.string() + ": Is a directory");
}

}  // namespace
}  // namespace whenabouts::cli
