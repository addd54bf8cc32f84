#include "common/cli/settings.hpp"

#include <algorithm>

#include "common/base/files.hpp"
#include "common/base/system.hpp"
#include "common/base/text.hpp"
#include "common/base/time_text.hpp"
#include "common/cli/toml_file.hpp"

namespace leasehold::cli {
namespace {

std::string last_part(const std::string& key) { return key.substr(key.rfind('.') + 1); }

// Catches the usual slips: dashes or capitals, and a key under the wrong table.
std::string hint_for(const std::string& unknown, const std::set<std::string>& known) {
  const std::string wanted = to_lower(replace_all(last_part(unknown), "-", "_"));
  for (const std::string& key : known) {
    if (last_part(key) == wanted) {
      return key == wanted ? fmt::format(" (did you mean '{}', above the first table?)", key)
                           : fmt::format(" (did you mean '{}'?)", key);
    }
  }
  return {};
}

}  // namespace

Result<Settings> Settings::load(const Arguments& arguments, const std::string& default_file) {
  Settings settings;
  settings.arguments_ = arguments;
  settings.file_ = settings.text("config", file_exists(default_file) ? default_file : "");
  settings.known_.clear();
  if (!settings.file_.empty()) {
    LEASEHOLD_TRY(entries, read_toml_file(settings.file_));
    settings.entries_ = std::move(entries);
  }
  return settings;
}

std::optional<Settings::Entry> Settings::find(const std::string& key) {
  known_.insert(key);
  const std::string words = replace_all(key, ".", "_");
  if (const std::string flag = replace_all(words, "_", "-"); arguments_.has(flag)) {
    return Entry{{arguments_.text(flag)}, "--" + flag};
  }
  const std::string variable = "LEASEHOLD_" + to_upper(words);
  if (const std::string value = environment_variable(variable); !value.empty()) {
    return Entry{{value}, variable};
  }
  const auto found = entries_.find(key);
  return found == entries_.end() ? std::nullopt : std::optional(found->second);
}

bool Settings::has(const std::string& key) { return find(key).has_value(); }

std::string Settings::text(const std::string& key, const std::string& fallback) {
  const auto entry = find(key);
  if (!entry) {
    return fallback;
  }
  if (entry->is_array || entry->values.size() != 1) {
    reject(key, "must be a single value");
    return fallback;
  }
  return entry->values.front();
}

std::string Settings::path(const std::string& key, const std::string& fallback) {
  std::string value = text(key, fallback);
  const auto entry = find(key);
  if (!entry || entry->line == 0 || value.empty()) {
    return value;
  }
  return path_beside(file_, value);
}

std::string Settings::secret(const std::string& key) {
  std::string value = text(key);
  const std::string source = path(key + "_file");
  if (!value.empty() || source.empty()) {
    return value;
  }
  const auto read = read_secret_file(source);
  if (!read) {
    reject(key + "_file", read.error().message);
    return {};
  }
  return *read;
}

bool Settings::flag(const std::string& key, bool fallback) {
  const std::string value = to_lower(text(key, fallback ? "true" : "false"));
  if (value != "true" && value != "1" && value != "false" && value != "0") {
    reject(key, "must be true or false");
  }
  return value == "true" || value == "1";
}

int64_t Settings::integer(const std::string& key, int64_t fallback, int64_t least, int64_t most) {
  if (!has(key)) {
    return fallback;
  }
  const auto value = parse_integer(text(key));
  if (!value || *value < least || *value > most) {
    reject(key, fmt::format("must be a whole number from {} to {}", least, most));
    return fallback;
  }
  return *value;
}

Seconds Settings::duration(const std::string& key, Seconds fallback, Seconds least, Seconds most) {
  if (!has(key)) {
    return fallback;
  }
  const auto value = parse_duration(text(key));
  if (!value) {
    reject(key, value.error().message);
  } else if (*value < least || *value > most) {
    reject(key,
           fmt::format("must be from {} to {}", format_duration(least), format_duration(most)));
  }
  return value ? *value : fallback;
}

std::vector<std::string> Settings::list(const std::string& key) {
  const auto entry = find(key);
  if (entry && entry->is_array) {
    return entry->values;
  }
  const std::string joined = text(key);
  std::vector<std::string> values;
  for (const std::string_view part : split(joined, ',')) {
    if (!trim(part).empty()) {
      values.emplace_back(trim(part));
    }
  }
  return values;
}

std::vector<std::string> Settings::children(const std::string& table) const {
  std::set<std::string> names;
  for (const auto& [key, entry] : entries_) {
    if (key.starts_with(table + ".")) {
      const std::string rest = key.substr(table.size() + 1);
      names.insert(rest.substr(0, rest.find('.')));
    }
  }
  return {names.begin(), names.end()};
}

void Settings::lift(const std::string& table) {
  for (const std::string& name : children(table)) {
    if (auto entry = entries_.extract(fmt::format("{}.{}", table, name))) {
      entries_[name] = std::move(entry.mapped());
    }
  }
}

void Settings::accept_liftable(const std::string& table) {
  for (const auto& [key, entry] : entries_) {
    const bool is_empty_table = entry.values.empty() && !entry.is_array;
    const bool is_in_a_table = key.rfind('.') > table.size() && known_.contains(last_part(key));
    if ((key + ".").starts_with(table + ".") && (is_empty_table || is_in_a_table)) {
      known_.insert(key);
    }
  }
}

void Settings::accept_unknown() {
  for (const auto& [key, entry] : entries_) {
    known_.insert(key);
  }
}

void Settings::reject(const std::string& key, std::string_view complaint) {
  if (status_) {
    const auto entry = find(key);
    status_ = fail("config", "{}: {}", entry ? entry->origin : "'" + key + "'", complaint);
  }
}

Status Settings::finish() const {
  const std::pair<const std::string, Entry>* first_unknown = nullptr;
  for (const auto& item : entries_) {
    const auto below = known_.lower_bound(item.first + ".");
    const bool is_empty_section =
        item.second.values.empty() && below != known_.end() && below->starts_with(item.first + ".");
    if (!known_.contains(item.first) && !is_empty_section &&
        (first_unknown == nullptr || item.second.line < first_unknown->second.line)) {
      first_unknown = &item;
    }
  }
  if (first_unknown == nullptr) {
    return status_;
  }
  return fail("config", "{} is an unknown key{}", first_unknown->second.origin,
              hint_for(first_unknown->first, known_));
}

}  // namespace leasehold::cli
