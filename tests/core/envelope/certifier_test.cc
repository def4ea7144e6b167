#include "core/envelope/proof/certifier.h"

#include <cmath>
#include <numeric>

#include "core/envelope/search/cone_plan.h"
#include "core/envelope/search/partition.h"
#include "gtest/gtest.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

using namespace envelope;

// Answers at random, and now and then with nonsense.
class RecklessAdvisor final : public Advisor {
 public:
  explicit RecklessAdvisor(unsigned seed) : random_(seed) {}

  std::optional<Limits> BeginNode(std::size_t, std::size_t, double) override {
    return Limits{300, random_.Uniform(-0.1, 0.1), random_.Below(3)};
  }
  void BeginHop(const Hop&) override {}
  absl::Status EndHop(const Block&, const WorkContext&) override { return absl::OkStatus(); }
  void EndNode(std::span<const CoverVector>) override {}
  std::vector<Cell> Sharpen(const Cell& cell, const Curves&) override {
    if (!random_.Chance(0.2)) return {};
    const double middle = std::midpoint(cell.times.from, cell.times.to);
    if (middle == cell.times.from || middle == cell.times.to) return {};
    return {{{cell.times.from, middle}, {kHighDegree}}, {{middle, cell.times.to}}};
  }
  double MarginOfJointControl(const JointControl&, const Origin&) override { return Any(); }
  double MarginOfPoint(const Block&, std::size_t, const Origin&) override { return Any(); }
  double MarginOfControl(const Block&, std::size_t) override { return Any(); }
  Treatment Treat(const CoverVector&, const Piece&) override {
    return static_cast<Treatment>(random_.Below(3));
  }
  double RaiseFor(const CoverVector& vector) override { return std::min(vector.margin, 0.0); }
  bool GivesUp() const override { return false; }

 private:
  double Any() { return random_.Uniform(-1, 1); }

  Random random_;
};

class Certified : public ::testing::TestWithParam<unsigned> {
 protected:
  const RandomCase question_ = RandomCase::Make(GetParam());
  const std::shared_ptr<const Model> model_ = question_.ToModel();
  const JumpChain chain_ = JumpChain::Create(model_->chain().rates, {}, {}).value();
  const Problem problem_ =
      MakeProblem(*model_, question_.ToQuery().evidence, {chain_, nullptr, 1e-24}, {}).value();
  SharedProof shared_{problem_, /*for_likelihood=*/false};
  const Goal goal_{1, std::make_shared<Enclosure>(Enclosure::Exactly(question_.weights))};
  Bracket bracket_{1, /*is_likelihood=*/false, {}};
  Certifier certifier_{shared_, goal_, bracket_};
  const absl::Status cut_ = certifier_.UseCuts({}, {});
  const Partition partition_ = CoarsestPartition(certifier_.layers());
};

TEST_P(Certified, NoAdviceProvesAFalseClaim) {
  ASSERT_TRUE(certifier_.UseEnvelope("", partition_, nullptr, {}).ok());
  ASSERT_TRUE(certifier_.OfferPossibleScenario({}).ok());
  const double attained = bracket_.inner();
  for (unsigned trial = 0; trial < 4 && attained > 0; ++trial) {
    RecklessAdvisor advisor(trial);
    EXPECT_FALSE(certifier_.TryClaim(0.999 * attained, partition_, advisor, {})->bound);
  }
  RecklessAdvisor advisor(0);
  const double above_all = 1e6 * std::ranges::max(question_.weights) + 1;
  EXPECT_TRUE(certifier_.TryClaim(above_all, partition_, advisor, {})->bound);
}

TEST_P(Certified, CellsThatMissAPartOfAWindowAndTimesOutsideItAreRefused) {
  const ConePlan plan(certifier_.layers(), 1);
  Partition cut = partition_;
  double& end = cut.back().back().times.to;
  end = std::nextafter(end, -1.0);
  EXPECT_TRUE(absl::IsInternal(certifier_.UseEnvelope("", cut, &plan, {})));
  ASSERT_TRUE(certifier_.UseEnvelope("", partition_, &plan, {}).ok());
  RecklessAdvisor advisor(0);
  EXPECT_TRUE(absl::IsInternal(certifier_.TryClaim(1, cut, advisor, {}).status()));
  cut = partition_;
  cut.back().back().approximation = {516, true};  // Its binomials would overflow.
  EXPECT_TRUE(absl::IsInternal(certifier_.TryClaim(1, cut, advisor, {}).status()));
  cut.back().back().approximation = {kHighDegree + 1};
  EXPECT_TRUE(absl::IsInternal(certifier_.TryClaim(1, cut, advisor, {}).status()));
  cut.pop_back();
  EXPECT_TRUE(absl::IsInternal(certifier_.TryClaim(1, cut, advisor, {}).status()));
  Timing late = problem_.possible.timing;
  late.back() = problem_.stages.back().end() + 1;
  EXPECT_TRUE(absl::IsInternal(certifier_.OfferScenario({late}, {})));
}

TEST_P(Certified, ACellIsReplacedOnlyByPartsThatMakeItUp) {
  const Layers& layers = certifier_.layers();
  const auto [from, to] = partition_[0][0].times;
  const double middle = std::midpoint(from, to);
  const auto replace = [&](const std::vector<Cell>& parts) {
    std::vector<Cell> cells = partition_[0];
    return layers.ReplaceCell(0, 0, parts, cells);
  };
  EXPECT_EQ(replace({{{from, middle}}, {{middle, to}}}).ok(), from < to);
  EXPECT_FALSE(replace({}).ok());
  EXPECT_FALSE(replace({{{from, middle}}, {{Up(middle), to}}}).ok());
  EXPECT_FALSE(replace({{{Up(from), to}}}).ok());
  EXPECT_FALSE(replace({{{from, Down(to)}}}).ok());
}

INSTANTIATE_TEST_SUITE_P(Seeds, Certified, ::testing::ValuesIn(Seeds(12)));

}  // namespace
}  // namespace whenabouts::testing
