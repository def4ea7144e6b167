#include "core/evidence/log/common_headings.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/evidence/log/headings.h"
#include "core/text/tidy.h"

namespace whenabouts::logs {
namespace {

// Lists of words in lower case. One that ends in '*' also matches all that begin with it.
constexpr char kDateWords[] = "date datum fecha timestamp datetime dt";
constexpr char kVisitWords[] =
    "insp* visit* survey* observ* exam* check* measur* sampl* reading* assess* test* event* prüf* "
    "control*";
constexpr char kVisitVerbs[] = "inspected visited surveyed examined checked measured assessed";
constexpr char kFirstEndWords[] = "start started begin from earliest von beginn début desde van";
constexpr char kLastEndWords[] = "end ended finish* to until latest bis ende fin hasta tot";
constexpr char kOtherDateWords[] =
    "due next plan* schedul* target creat* modif* updat* export* enter* entry print* warrant* "
    "expir* reconstr* repair* replac* prev* file death";
constexpr char kInstallationWords[] =
    "install* commission* built build birth* born dob manufactur* purchas* acqui* constructed "
    "construction inservice baujahr inbetriebnahme* bouwjaar";
constexpr char kConditionWords[] = "condition cond zustand état etat estado toestand";
constexpr char kRatingWords[] =
    "finding findings befund result rating grade score health reading outcome stage severity";
constexpr char kScaleWords[] = "code class index level value category";
constexpr char kNotConditionWords[] = "prev* weather road order wo job work test sync approval";
constexpr char kAssetIdWords[] =
    "participant patient subject subj individual ptnum ptid usubjid subjid assetnum assetno "
    "equipnum eqnum equnr";
constexpr char kAssetWords[] = "asset machine equipment equip eq vehicle device serial";
constexpr char kAssetKindWords[] =
    "pump* pomp* bomba motor* engine turbine compressor valve fan bridge structure pipe pipeline "
    "transformer boiler generator gearbox bearing conveyor crane lift elevator truck bus car "
    "aircraft train ship vessel tank well hive tree animal person tag object item floc";
constexpr char kPlaceWords[] =
    "site location station plant building line section segment component part system unit";
constexpr char kSpotWords[] = "point position location";
constexpr char kTraitWords[] = "desc descr* type model label index designation";
constexpr char kIdWords[] = "id pid sid no nr num number name code ref key";
constexpr char kActionWords[] =
    "action* repair* replac* renew* overhaul* maint* treatment* intervention* reconstr* refurb* "
    "activity serviced done performed worktype maßnahme* massnahme* reparat*";
constexpr char kNoteWords[] = "note* comment* remark* descr* bemerkung* opmerking* remarque*";
constexpr char kHarmlessWords[] =
    "by inspector* operator* technician* tech engineer user* author crew team shift prüfer weather "
    "cost* price amount count duration hours minutes temp* age sex gender priority status type "
    "method source place row index record entry report order wo wonum ticket photo* url file task "
    "insp* visit* observ* company contractor vendor vibration pressure speed load voltage humidity "
    "thickness depth";
constexpr char kDeedWords[] =
    "replaced repaired overhauled renewed rebuilt refurbished swapped exchanged ersetzt getauscht "
    "ausgetauscht erneuert repariert vervangen remplacé* réparé*";
// These speak of work that was done only if none of the next list is beside them.
constexpr char kWorkWords[] = "replac* repair* overhaul* renew* rebuil* refurb* remplac* répar*";
constexpr char kUndoneWords[] = "no not be need* recommend* requir* due should must plan* schedul*";
constexpr std::size_t kSearchedBytes = 400;

// The words of a text, in lower case: "yearBuilt_2" has "year", "built" and "2".
class Words {
 public:
  explicit Words(std::string_view text) {
    std::string spaced;
    for (const char c : text) {
      const char before = spaced.empty() ? ' ' : spaced.back();
      if ((absl::ascii_isupper(c) && absl::ascii_islower(before)) ||
          (absl::ascii_isdigit(c) && absl::ascii_isalpha(before))) {
        spaced += ' ';
      }
      spaced += absl::ascii_isalnum(c) || !absl::ascii_isascii(c) ? c : ' ';
    }
    words_ = absl::StrSplit(FoldCase(spaced), ' ', absl::SkipEmpty());
  }

  // Exports in capitals glue words together, as in "INSPDATE" and "PUMPID".
  static Words OfHeading(std::string_view heading) {
    Words words(heading.size() > kLongestHeading ? "" : SplitNote(heading).name);
    if (words.words_.empty()) return words;
    const std::string last = words.words_.back();
    for (const std::string_view ending : {"date", "datum", "id", "num", "no", "nr"}) {
      if (last.size() < ending.size() + 3 || !last.ends_with(ending)) continue;
      if (Matches(last, "candidate mandate validate") || Matches(last, kAssetIdWords)) break;
      words.words_.back().resize(last.size() - ending.size());
      words.words_.emplace_back(ending);
      break;
    }
    return words;
  }

  int size() const { return static_cast<int>(words_.size()); }
  bool Has(const char* list) const {
    return std::ranges::any_of(words_, [&](const auto& word) { return Matches(word, list); });
  }
  // Whether one word is in `list`, and all the others in `list` or `others`.
  bool Is(const char* list, const char* others = "") const {
    return Has(list) && std::ranges::all_of(words_, [&](const auto& word) {
             return Matches(word, list) || Matches(word, others);
           });
  }
  bool EndsWith(const char* list, int words_before_end = 0) const {
    return size() > words_before_end && Matches(words_[size() - 1 - words_before_end], list);
  }

 private:
  static bool Matches(const std::string& word, const char* list) {
    for (const absl::string_view each : absl::StrSplit(list, ' ', absl::SkipEmpty())) {
      const bool stem = each.back() == '*';
      if (stem ? word.starts_with(std::string_view(each.data(), each.size() - 1)) : word == each) {
        return true;
      }
    }
    return false;
  }

  std::vector<std::string> words_;
};

}  // namespace

std::optional<int> TimeRank(std::string_view heading) {
  const Words words = Words::OfHeading(heading);
  if (words.Has(kOtherDateWords) || words.Has(kInstallationWords)) return std::nullopt;
  if (words.Has(kVisitWords)) {
    if (words.Has(kDateWords) || words.Is(kVisitVerbs, "on at last")) return 0;
    if (words.Is("observed", "on at") && words.size() > 1) return 0;
    if (words.Has("time day week month quarter")) return 1;
    if (words.Has("year")) return 2;
  }
  if (words.Has(kDateWords)) return 3;
  if (words.Is("day")) return 4;
  if (words.Is("week month quarter period woche kw monat quartal mois", "year")) return 5;
  if (words.Is("year jahr jaar année año")) return 6;
  if (words.Is("hours days weeks months years", "time t in since start")) return 7;
  return std::nullopt;
}

std::optional<int> ObservedRank(std::string_view heading) {
  const Words words = Words::OfHeading(heading);
  if (words.Has(kNotConditionWords)) return std::nullopt;
  int rank = 0;
  for (const char* list : {kConditionWords, kRatingWords, "state", "status"}) {
    const bool scaled = words.EndsWith(kScaleWords) || words.EndsWith(kRatingWords) ||
                        words.EndsWith("state status");
    // Of two with the same word, the shorter is the likelier.
    if (words.EndsWith(list) || (scaled && words.EndsWith(list, 1))) return rank + words.size();
    rank += kLongestHeading;
  }
  return std::nullopt;
}

WindowEnd WindowEndOf(std::string_view heading) {
  const Words words = Words::OfHeading(heading);
  const std::string others =
      absl::StrCat(kDateWords, " ", kVisitWords, " time window period of de");
  if (words.Is(kFirstEndWords, others.c_str())) return WindowEnd::kFirst;
  return words.Is(kLastEndWords, others.c_str()) ? WindowEnd::kLast : WindowEnd::kNone;
}

CalendarField CalendarFieldOf(std::string_view heading) {
  const Words words = Words::OfHeading(heading);
  if (words.Has("quarter quartal")) return CalendarField::kQuarter;
  if (words.Has("week woche kw")) return CalendarField::kWeek;
  if (words.Has("month monat mois")) return CalendarField::kMonth;
  if (words.Has("year jahr jaar année año")) return CalendarField::kYear;
  if (words.Has("day")) return CalendarField::kDay;
  return words.Has(kDateWords) || words.Has("mmyy* yymm* yyyy* ddmm* mmdd*") ? CalendarField::kDate
                                                                             : CalendarField::kNone;
}

HeadingHint HintOf(std::string_view heading) {
  const Words words = Words::OfHeading(heading);
  if (words.Is(kAssetIdWords, kIdWords) || words.Is(kAssetWords, kIdWords)) {
    return HeadingHint::kAssetId;
  }
  // Rows that differ in "pump type" or in "inspection point" are hardly about one thing.
  const bool of_asset = words.EndsWith(kAssetWords, 1) || words.EndsWith(kAssetKindWords, 1) ||
                        words.EndsWith("unit", 1);
  if ((of_asset && words.EndsWith(kTraitWords)) ||
      (words.EndsWith(kSpotWords) && words.Has(kVisitWords))) {
    return HeadingHint::kPlace;
  }
  if (words.Has(kNoteWords)) return HeadingHint::kNotes;
  if (words.Has(kInstallationWords) || (words.Has("in") && words.Has("service"))) {
    return HeadingHint::kInstallation;
  }
  if (words.Has(kActionWords) && !words.Has("by")) return HeadingHint::kAction;
  if (words.Has(kHarmlessWords)) return HeadingHint::kHarmless;
  const int kind_at = words.EndsWith(kIdWords) ? 1 : 0;
  if (words.EndsWith(kAssetKindWords, kind_at) || words.EndsWith(kAssetWords, kind_at)) {
    return HeadingHint::kAssetKind;
  }
  if (words.EndsWith(kPlaceWords, kind_at)) return HeadingHint::kPlace;
  return kind_at == 1 ? HeadingHint::kId : HeadingHint::kNone;
}

bool MentionsAction(std::string_view text) {
  const Words words(text.substr(0, kSearchedBytes));
  return (words.Has(kDeedWords) && !words.Has("be")) ||
         (words.Has(kWorkWords) && !words.Has(kUndoneWords)) ||
         (words.Has("new") && words.size() <= 3);
}

bool MentionsOnlyVisit(std::string_view text) {
  return Words(text.substr(0, kSearchedBytes)).Is(kVisitWords, "routine visual annual only");
}

bool MentionsAsset(std::string_view text) {
  const Words words(text.substr(0, kSearchedBytes));
  return words.Has(kAssetWords) || words.Has(kAssetKindWords) || words.Has(kAssetIdWords);
}

}  // namespace whenabouts::logs
