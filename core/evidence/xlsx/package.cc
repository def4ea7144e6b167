#include "core/evidence/xlsx/package.h"

#include <expat.h>
#include <zip.h>

#include <functional>
#include <unordered_set>
#include <utility>

#include "core/evidence/errors.h"
#include "core/evidence/fixed_limits.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

constexpr int kChunkBytes = 1 << 16;
// Of a tag, or of the text between two. Expat scans an unfinished tag again for every chunk.
constexpr std::size_t kMaxTokenBytes = std::size_t{1} << 20;

// Expat keeps every name of an element or attribute that it has met.
constexpr std::size_t kMaxNameBytes = 1 << 16;

std::string_view LocalName(std::string_view name) { return name.substr(name.find(':') + 1); }

// Passes Expat's events on, within our limits.
struct Dispatcher {
  const std::string& file;
  XML_Parser parser;
  XmlHandler& handler;
  absl::Status status;
  std::string text;
  std::size_t depth = 0;
  std::size_t bytes_since_tag = 0;
  std::unordered_set<std::size_t> name_hashes;
  std::size_t name_bytes = 0;

  void CountName(std::string_view name) {
    const bool added = name_hashes.insert(std::hash<std::string_view>()(name)).second;
    if (added) name_bytes += name.size();
  }

  absl::Status Enter(const char* name, const char** attributes) {
    if (++depth > kMaxNesting) {
      return PastLimit(file, ": nested deeper than the limit of ", kMaxNesting);
    }
    CountName(name);
    for (const char** pair = attributes; *pair != nullptr; pair += 2) CountName(*pair);
    if (name_bytes > kMaxNameBytes) return PastLimit(file, ": too many different XML names");
    return handler.Start(LocalName(name), XmlAttributes(attributes));
  }

  void AfterTag(absl::Status result) {
    text.clear();
    bytes_since_tag = 0;
    status = std::move(result);
    if (!status.ok()) XML_StopParser(parser, XML_FALSE);
  }

  static void Start(void* data, const char* name, const char** attributes) {
    Dispatcher& self = *static_cast<Dispatcher*>(data);
    if (self.status.ok()) self.AfterTag(self.Enter(name, attributes));
  }

  static void End(void* data, const char* name) {
    Dispatcher& self = *static_cast<Dispatcher*>(data);
    if (!self.status.ok()) return;
    --self.depth;
    self.AfterTag(self.handler.End(LocalName(name), self.text));
  }

  static void Text(void* data, const char* text, int length) {
    static_cast<Dispatcher*>(data)->text.append(text, length);
  }

  // The format forbids them, and their entities could multiply the text.
  static void Doctype(void* data, const char* /*name*/, const char* /*system_id*/,
                      const char* /*public_id*/, int /*has_subset*/) {
    Dispatcher& self = *static_cast<Dispatcher*>(data);
    self.AfterTag(Invalid(self.file, ": a workbook may not have a document type declaration"));
  }
};

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (LocalName(pair[0]) == name && !std::string_view(pair[0]).starts_with("xmlns:")) {
      return pair[1];
    }
  }
  return {};
}

Package::Package(std::string name, Archive archive, std::size_t limit)
    : name_(std::move(name)), archive_(std::move(archive)), limit_(limit) {}

absl::StatusOr<Package> Package::Open(std::string name, std::string_view bytes,
                                      std::size_t max_unpacked_bytes) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  zip_t* archive = source == nullptr ? nullptr : zip_open_from_source(source, ZIP_RDONLY, nullptr);
  if (archive == nullptr) {
    zip_source_free(source);
    return Invalid(name, ": the workbook is damaged or cut short");
  }
  return Package(std::move(name), Archive(archive, &zip_discard), max_unpacked_bytes);
}

bool Package::Has(const std::string& part) const {
  return zip_name_locate(archive_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

absl::Status Package::Read(const std::string& part, XmlHandler& handler) {
  const auto damaged = [&](const char* cause) {
    return Invalid(name_, ": the workbook is damaged: ", Quoted(part), ": ", cause);
  };
  const auto too_large = [&] {
    return PastLimit(name_, ": the workbook unpacks to more than the limit of ", limit_, " bytes");
  };
  zip_stat_t stated;
  if (zip_stat(archive_.get(), part.c_str(), ZIP_FL_NOCASE, &stated) != 0) {
    return damaged("it is missing");
  }
  // A sheet is read up to three times. A workbook that lists one part as many sheets gets no more.
  constexpr std::size_t kRereadings = 3;
  std::size_t& counted = unpacked_of_part_[stated.index];
  if (stated.size - counted > limit_ - unpacked_ || unpacked_again_ / kRereadings > limit_) {
    return too_large();
  }
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
      zip_fopen_index(archive_.get(), stated.index, 0), &zip_fclose);
  if (file == nullptr) return damaged(zip_strerror(archive_.get()));

  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
      XML_ParserCreate(nullptr), &XML_ParserFree);
  if (parser == nullptr) return PastLimit(name_, ": out of memory");
  Dispatcher dispatcher{name_, parser.get(), handler};
  XML_SetUserData(parser.get(), &dispatcher);
  XML_SetElementHandler(parser.get(), &Dispatcher::Start, &Dispatcher::End);
  XML_SetCharacterDataHandler(parser.get(), &Dispatcher::Text);
  XML_SetStartDoctypeDeclHandler(parser.get(), &Dispatcher::Doctype);

  std::string chunk(kChunkBytes, '\0');
  for (std::size_t total = 0; !handler.finished();) {
    const zip_int64_t size = zip_fread(file.get(), chunk.data(), chunk.size());
    if (size < 0) return damaged(zip_file_strerror(file.get()));
    total += size;
    if (total > stated.size) return damaged("it is larger than it says");
    const std::size_t fresh = total - std::min(total, counted);
    counted += fresh;
    unpacked_ += fresh;
    unpacked_again_ += size - fresh;
    dispatcher.bytes_since_tag += size;
    if (dispatcher.bytes_since_tag > kMaxTokenBytes) {
      return PastLimit(name_, ": a cell is longer than the limit of ", kMaxTokenBytes, " bytes");
    }
    if (XML_Parse(parser.get(), chunk.data(), static_cast<int>(size), size == 0) != XML_STATUS_OK) {
      if (!dispatcher.status.ok()) return dispatcher.status;
      return damaged(XML_ErrorString(XML_GetErrorCode(parser.get())));
    }
    if (size == 0) break;
  }
  return absl::OkStatus();
}

}  // namespace whenabouts::logs
