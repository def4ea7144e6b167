// How remarks are counted, ordered and told.
#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "tests/core/evidence/outcome.h"

namespace whenabouts {
namespace {

using testing::HasSubstr;

TEST(Remarks, TellTwentyProblemsAtOnce) {
  std::string file = "time,observed\n";
  for (int i = 0; i < 25; ++i) absl::StrAppend(&file, "x", i, ",ok\n");
  const std::string refusal = Read(file);
  for (int i = 0; i < 20; ++i)
    EXPECT_THAT(refusal, HasSubstr(absl::StrCat("row ", i + 2, ": 'x", i, "'")));
  EXPECT_THAT(refusal, testing::EndsWith("\nand 5 more"));
  EXPECT_EQ(refusal.find("write a number"), refusal.rfind("write a number"));
}

TEST(Remarks, CountThoseThatAreAlike) {
  Remarks remarks;
  for (std::size_t row = 9; row > 1; --row) {
    remarks.Add({topics::kFuture, absl::StrCat("row ", row), "late", row});
  }
  ASSERT_EQ(remarks.List().size(), 1);
  EXPECT_EQ(remarks.List()[0].Message(), "row 2: late (likewise rows 3, 4, 5, 6 and 3 more)");
  EXPECT_TRUE(remarks.status().ok());
  EXPECT_EQ(remarks.WithWarnings(absl::NotFoundError("no")),
            absl::NotFoundError("no\nwarning: " + remarks.List()[0].Message()));
}

TEST(Remarks, ListNotesThenWarningsThenProblems) {
  Remarks remarks;
  Remarks other;
  remarks.Add({topics::kImpossibleObservation, "", "d", 9});
  remarks.Add({topics::kMidnight, "", "b"});
  EXPECT_TRUE(absl::IsFailedPrecondition(remarks.status()));
  other.Add({topics::kBadExpression, "", "c?", 3});
  other.Add({topics::kColumns, "", "a"});
  other.SetAdvice("Advice");
  remarks.Merge(other);
  std::string texts;
  for (const Remark& remark : remarks.List()) texts += remark.text + "|";
  EXPECT_EQ(texts, "a|b|c? Advice|d|");
  EXPECT_EQ(remarks.status(), absl::InvalidArgumentError("c?\nd\nAdvice\nwarning: b"));
  EXPECT_EQ(remarks.WithoutProblems().List().size(), 2);
}

std::string Contents(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(WHENABOUTS_SOURCE_DIR "/" + path).rdbuf();
  return text.str();
}

// Programs take the names from the manual.
TEST(Remarks, TheManualListsEveryTopic) {
  const std::string manual = Contents("docs/evidence.md");
  std::istringstream header(Contents("core/evidence/remarks.h"));
  int listed = 0;
  for (std::string line; std::getline(header, line);) {
    if (!line.starts_with("inline constexpr RemarkTopic")) continue;
    const std::size_t name = line.find('"') + 1;
    const std::size_t kind = line.find("{k") + 2;
    EXPECT_THAT(manual,
                HasSubstr(absl::StrCat("| `", line.substr(name, line.rfind('"') - name), "` | ",
                                       line.substr(kind, line.find(',') - kind), " |")));
    ++listed;
  }
  EXPECT_GE(listed, 30);
}

}  // namespace
}  // namespace whenabouts
