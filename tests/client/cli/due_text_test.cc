#include "client/cli/output/text/due_text.h"

#include "client/cli/output/text/monitor_text.h"
#include "gmock/gmock.h"
#include "google/protobuf/text_format.h"

namespace whenabouts::cli {
namespace {

template <typename Message>
Message Parsed(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message));
  return message;
}

AskedQuestion AskedWhenDue(const std::string& calendar = "") {
  return {Parsed<v1::Question>("property: 'P=? [F<=6 failed]' threshold: 0.05 " + calendar),
          Parsed<v1::Evidence>("observations { window { earliest: 4 latest: 5 } }").observations()};
}

v1::Update BelowAndDue(const std::string& some, const std::string& every) {
  return Parsed<v1::Update>("stop_reason: STOP_REASON_CONVERGED verdict: VERDICT_BELOW " +
                            ("due { some { " + some + " } every { " + every + " } }"));
}

absl::Time NewYear(int year) { return absl::FromCivil(absl::CivilYear(year), absl::UTCTimeZone()); }

TEST(DueText, RoundsDatesOutwardsInTheirOwnZone) {
  const AskedQuestion asked = AskedWhenDue("calendar {}");
  v1::Update update = BelowAndDue(
      "lower: 12 upper: 12.1 lower_date: '2027-03-14T06:10:59+01:00' upper_date: "
      "'2027-03-14T09:00:00+01:00'",
      "lower: 13 upper: 13.1 lower_date: '2027-03-31T23:00:00+02:00' upper_date: "
      "'2027-03-31T23:59:01+02:00'");
  EXPECT_EQ(Conclusion(asked, update, NewYear(2027)),
            "BELOW: the risk is at or below the threshold of 0.05 under every timing.\n"
            "Inspect by 14 March 2027 at 06:10: until then the risk is at or below the threshold "
            "under every timing. By 1 April 2027 at 00:00 it has passed it under every timing.\n");
  EXPECT_THAT(DueSection(asked, update),
              testing::HasSubstr("2027-03-14 06:10 to 2027-03-14 09:00"));
  EXPECT_THAT(Conclusion(asked, update, NewYear(2028)),
              testing::StartsWith("OVERDUE: inspect now."));
  update.clear_stop_reason();
  update.mutable_due()->mutable_some()->clear_upper_date();
  EXPECT_THAT(Conclusion(asked, update, NewYear(2028)), testing::StartsWith("PERHAPS OVERDUE"));
}

TEST(DueText, TellsNeverAndAlreadyOnlyWhereTheyAreProved) {
  const AskedQuestion asked = AskedWhenDue();
  const std::string never = "lower: inf upper: inf";
  const auto inspect_by = [&](const std::string& some) {
    return InspectByCell(asked.question, BelowAndDue(some, never), 5);
  };
  EXPECT_EQ(inspect_by(never), "never");
  EXPECT_EQ(inspect_by("lower: 5 upper: 5"), "already");
  EXPECT_EQ(inspect_by("lower: 5 upper: inf"), "5");
  EXPECT_EQ(inspect_by("lower: 12.4599 upper: 12.7"), "12.45");
  const v1::Update open = BelowAndDue("lower: 40 upper: inf", "lower: 50 upper: inf");
  EXPECT_EQ(EveryTimingCell(asked.question, open), "not before 50");
  EXPECT_THAT(DueSection(asked, open), testing::HasSubstr("not before 40, and perhaps never"));
}

TEST(DueText, AnOverdueMonitorStaysSoWhileItsBoundsAreOutdated) {
  const std::string below = "revision: 2 update { verdict: VERDICT_BELOW } ";
  for (const char* revision : {"update_revision: 1", "update_revision: 2"}) {
    EXPECT_EQ(
        StandingOf(Parsed<v1::Monitor>(below + revision + " overdue_time { seconds: 1 }")).verdict,
        "OVERDUE");
  }
}

}  // namespace
}  // namespace whenabouts::cli
