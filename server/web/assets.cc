#include "server/web/assets.h"

#include <array>

namespace whenabouts {

std::span<const WebAsset> WebAssets() {
  using std::string_view_literals::operator""sv;
  static constexpr std::array kAssets = {
#include "web_assets.inc"
  };
  return kAssets;
}

}  // namespace whenabouts
