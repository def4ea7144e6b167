#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <random>
#include <sstream>

#include "gmock/gmock.h"
#include "proto/support/error_details.h"
#include "proto/support/errors.h"
#include "proto/support/json.h"
#include "proto/support/wire_text.h"
#include "whenabouts/v1/update.pb.h"

namespace whenabouts {
namespace {

using testing::HasSubstr;

std::string JsonOf(const google::protobuf::Message& message) {
  std::ostringstream out;
  WriteJsonLine(message, out);
  return out.str();
}

TEST(Json, HasZerosAndInfinityOnOneLine) {
  v1::Update update;
  update.mutable_max()->set_upper(std::numeric_limits<double>::infinity());
  const std::string json = JsonOf(update);
  EXPECT_THAT(json, HasSubstr(R"({"max":{"lower":0,"upper":"Infinity","witness":[],)"));
  EXPECT_THAT(json, HasSubstr(R"("elapsedSeconds":0,"stopReason":"STOP_REASON_UNSPECIFIED")"));
  EXPECT_THAT(json, testing::Not(HasSubstr(R"("min")")));
  EXPECT_EQ(json.find('\n'), json.size() - 1);
}

TEST(Json, DoublesReadBackExactly) {
  std::vector<double> values = {0.1, 1.0 / 3, std::nextafter(1.0, 0.0), 5e-324,
                                std::numeric_limits<double>::max()};
  std::mt19937_64 random(7);
  while (values.size() < 2000) {
    const auto value = std::bit_cast<double>(static_cast<std::uint64_t>(random()));
    if (std::isfinite(value)) values.push_back(value);
  }
  for (const double value : values) {
    v1::Side side;
    side.set_lower(value);
    const std::string json = JsonOf(side);
    ASSERT_EQ(std::strtod(json.c_str() + json.find(':') + 1, nullptr), value) << json;
  }
}

TEST(WireText, MendsInvalidBytesAndCutsBetweenCharacters) {
  EXPECT_EQ(WireText("Stra\xDF"
                     "e ß"),
            "Stra\uFFFDe ß");
  EXPECT_EQ(WireText("ääää", 3), "ää...");
  EXPECT_EQ(OneLine("a\nb\x1b[2J\u009b"), R"(a\x0ab\x1b[2J\x9b)");
  EXPECT_EQ(OneLine("a\u202eb\u202c\u2028\u2014"), "a\\u202eb\\u202c\\u2028\u2014");
}

TEST(ErrorDetails, AreAGoogleRpcStatusWithAnErrorInfo) {
  const absl::Status status = WithReason("WHY", absl::NotFoundError("no"));
  const WireError error = ToWire(status);
  EXPECT_EQ(error.details,
            "\x08\x05\x12\x02no\x1a\x3d"
            "\x0a\x28type.googleapis.com/google.rpc.ErrorInfo"
            "\x12\x11\x0a\x03WHY\x12\x0awhenabouts");
  EXPECT_EQ(FromWire(error), status);
  EXPECT_EQ(FromWire({5, "no", "\xff garbage"}), absl::NotFoundError("no"));
}

}  // namespace
}  // namespace whenabouts
