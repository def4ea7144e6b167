#pragma once

#include <span>
#include <string_view>

// The *dashboard*: the page that the server offers to browsers, which is a client of the HTTP API
// like any other. Its files, in page/, are compiled into the program, so that nothing has to be
// installed beside it.
namespace whenabouts {

// One file of the dashboard. The views point to static storage.
struct WebAsset {
  std::string_view path;  // "/index.html"
  std::string_view content_type;
  std::string_view bytes;
};

// The files of server/web/page and the examples that the page offers, as they were at build time.
// Thread-safe.
std::span<const WebAsset> WebAssets();

}  // namespace whenabouts
