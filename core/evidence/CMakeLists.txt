find_package(EXPAT REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET GLOBAL libzip)

whenabouts_library(evidence
  SOURCES calendar.cc observation.cc overlap.cc read_log.cc remarks.cc
          files/delimited.cc files/json.cc files/json_objects.cc files/legend_file.cc
          files/row_splitter.cc files/workbook_log.cc
          log/action_columns.cc log/action_text.cc
          log/column_roles.cc log/columns.cc log/common_headings.cc log/header_search.cc
          log/headings.cc log/raw_log.cc log/row_reader.cc log/rules.cc log/table.cc
          meaning/assemble.cc meaning/asset_reader.cc meaning/assets.cc meaning/cell_warnings.cc
          meaning/column_profile.cc meaning/column_warnings.cc meaning/renewals.cc
          time/clock_text.cc time/date.cc time/date_code.cc time/date_text.cc time/number_text.cc
          time/time_reader.cc time/window_text.cc time/zone.cc
          xlsx/date_cell.cc xlsx/merged_cells.cc xlsx/package.cc xlsx/sheet.cc xlsx/workbook.cc
  PUBLIC whenabouts::base absl::time
  PRIVATE whenabouts::text absl::flat_hash_set absl::hash
          EXPAT::EXPAT nlohmann_json::nlohmann_json PkgConfig::libzip)
