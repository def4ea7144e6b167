#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>
#include <string>
#include <string_view>
#include <utility>

#include "core/text/decode.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

using namespace std::string_view_literals;
using ::testing::HasSubstr;

std::string Decoded(std::string_view bytes) {
  const absl::StatusOr<std::string> text = DecodeText(bytes);
  return text.ok() ? *text : text.status().ToString();
}

template <typename Unit>
std::string Bytes(std::basic_string_view<Unit> units, bool big_endian) {
  std::string bytes;
  for (const char32_t unit : units) {
    for (std::size_t i = 0; i < sizeof(Unit); ++i) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof(Unit) - 1 - i : i));
    }
  }
  return bytes;
}

TEST(DecodeText, ReadsWideEncodings) {
  for (const bool big_endian : {false, true}) {
    EXPECT_EQ(Decoded(Bytes(u"\uFEFFtime é😀\r\n"sv, big_endian)), "time é😀\n");
    EXPECT_EQ(Decoded(Bytes(u"time,é😀,一,observed\r\n"sv, big_endian)), "time,é😀,一,observed\n");
    EXPECT_EQ(Decoded(Bytes(U"\uFEFFtime é😀\r"sv, big_endian)), "time é😀\n");
  }
}

TEST(DecodeText, ReadsNarrowEncodingsAndLineEnds) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"", ""},
      {"plain\n", "plain\n"},
      {"\xEF\xBB\xBF\xEF\xBB\xBFé", "é"},
      {"caf\xE9 \x80\x93\x9F\xFF", "café €“Ÿÿ"},
      {"é and \xE9", "é and é"},
      {"\xC0\x80 \xED\xA0\x80 \xE2\x82", "À€ í\u00A0€ â‚"},
      {"\ra\r\nb\rc\n\r\r\nd\r", "\na\nb\nc\n\n\nd\n"},
      {"a\r\n\x1A", "a\n"}};
  for (const auto& [bytes, text] : cases) EXPECT_EQ(Decoded(bytes), text);
}

TEST(DecodeText, FindsALegacyByteAtEveryOffset) {
  for (std::size_t offset = 0; offset < 130; ++offset) {
    const std::string before(offset, 'a');
    const std::string after(70, 'b');
    bool assumed = false;
    EXPECT_EQ(*DecodeText((before + "\xE9").append(after), assumed), (before + "é").append(after));
    EXPECT_TRUE(assumed);
    EXPECT_EQ(*DecodeText((before + "é").append(after), assumed), (before + "é").append(after));
    EXPECT_FALSE(assumed);
  }
}

TEST(DecodeText, RefusesWhatIsNotText) {
  EXPECT_THAT(Decoded("first\nsecond\0 line"sv), HasSubstr("line 2 has a zero byte"));
  EXPECT_THAT(Decoded("\xFF\xFEx\0y"sv), HasSubstr("part of a UTF-16 character"));
  EXPECT_THAT(Decoded("\xFF\xFEx\0\0\xD8x\0"sv), HasSubstr("invalid UTF-16"));
}

TEST(Utf8, EveryScalarComesBack) {
  std::mt19937 random(1);
  for (char32_t code = 0; code <= 0x10FFFF; code += 1 + random() % (code / 64 + 1)) {
    if (!IsUnicodeScalar(code)) continue;
    std::string text;
    AppendUtf8(code, text);
    std::string_view rest = text;
    EXPECT_EQ(TakeCharacter(rest), code);
    EXPECT_TRUE(rest.empty());
  }
}

TEST(Utf8, QuotedIsShortAndPrintable) {
  EXPECT_EQ(Quoted("a\n\x1B\xFFé"), "'a  ?é'");
  EXPECT_EQ(Quoted("ééééé", 3), "'ééé...'");
}

TEST(Tidy, UndoesTypography) {
  EXPECT_EQ(Tidy("\u00A0 “ok”\u200B ＆ \u22121２\u3000"), "\"ok\" & -12");
  EXPECT_EQ(Tidy("Pu\u0308mpe"), "Pümpe");
  EXPECT_EQ(Tidy("10²"), "10²");
  EXPECT_EQ(FoldCase("PÜMPE"), FoldCase("pümpe"));
  EXPECT_TRUE(IsBlank(" \t\u00A0\uFEFF"));
  EXPECT_FALSE(IsBlank("\u00A0é"));
}

TEST(Tidy, TellsWesternTextFromMisreadScripts) {
  for (const char* text : {"pump", "Größe", "estação Nº 2", "20 °C"}) {
    EXPECT_TRUE(LooksWestern(text)) << text;
  }
  for (const char* text : {"Íàñîñ", "±Ã 1", "ƒ|ƒHƒS"}) EXPECT_FALSE(LooksWestern(text)) << text;
}

}  // namespace
}  // namespace whenabouts
