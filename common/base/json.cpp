#include "common/base/json.hpp"

#include <nlohmann/json.hpp>

#include "common/base/time_text.hpp"

namespace leasehold {
namespace {

using Value = nlohmann::json;

// Checked before parsing, since copying and writing a value recurse.
bool is_nested_too_deeply(std::string_view text) {
  int depth = 0;
  bool in_string = false;
  for (size_t index = 0; index < text.size(); ++index) {
    const char letter = text[index];
    if (in_string) {
      index += letter == '\\' ? 1 : 0;
      in_string = letter != '"';
    } else if (letter == '"') {
      in_string = true;
    } else if (letter == ']' || letter == '}') {
      --depth;
    } else if ((letter == '[' || letter == '{') && ++depth > Json::max_depth) {
      return true;
    }
  }
  return false;
}

std::string write_json(const Value& value, int indent) {
  return value.dump(indent, ' ', false, Value::error_handler_t::replace);
}

bool is_string(const Value& value) { return value.is_string(); }
bool is_object(const Value& value) { return value.is_object(); }

template <bool (*IsRight)(const Value&)>
bool is_array_of(const Value& value) {
  return value.is_array() && std::all_of(value.begin(), value.end(), IsRight);
}

}  // namespace

Json::Json() : value_(std::make_unique<Value>()) {}
Json::Json(std::nullptr_t) : Json() {}
Json::Json(bool value) : value_(std::make_unique<Value>(value)) {}
Json::Json(int64_t value) : value_(std::make_unique<Value>(value)) {}
Json::Json(double value) : value_(std::make_unique<Value>(value)) {}
Json::Json(std::string value) : value_(std::make_unique<Value>(std::move(value))) {}
Json::Json(std::string_view value) : Json(std::string(value)) {}
Json::Json(const char* value) : Json(std::string(value)) {}
Json::Json(Time value) : Json(format_time(value)) {}
Json::Json(Seconds value) : Json(value.count()) {}
Json::Json(std::unique_ptr<Value> value) : value_(std::move(value)) {}
Json::Json(const Json& other) : value_(std::make_unique<Value>(*other.value_)) {}
Json::Json(Json&& other) noexcept = default;
Json::~Json() = default;

Json& Json::operator=(Json other) noexcept {
  value_ = std::move(other.value_);
  return *this;
}

Json Json::array() { return Json(std::make_unique<Value>(Value::value_t::array)); }
Json Json::object() { return Json(std::make_unique<Value>(Value::value_t::object)); }

Json Json::object(std::initializer_list<Member> members) {
  Json result = object();
  for (const Member& member : members) {
    result.set(member.name, std::move(member.value));
  }
  return result;
}

Result<Json> Json::parse(std::string_view text) {
  if (is_nested_too_deeply(text)) {
    return fail("bad_request", "the JSON is nested more than {} deep", max_depth);
  }
  try {
    return Json(std::make_unique<Value>(Value::parse(text)));
  } catch (const Value::parse_error& error) {
    // The library's own message quotes the input, which may hold a secret.
    return fail("bad_request", "the text is not JSON (at byte {})", error.byte);
  } catch (const Value::out_of_range&) {
    return fail("bad_request", "the JSON holds a number that is too large");
  }
}

Json& Json::set(std::string_view name, Json value) {
  (*value_)[std::string(name)] = std::move(*value.value_);
  return *this;
}

Json& Json::erase(std::string_view name) {
  value_->erase(std::string(name));
  return *this;
}

Json& Json::push(Json value) {
  value_->push_back(std::move(*value.value_));
  return *this;
}

Json& Json::merge(const Json& other) {
  value_->update(*other.value_);
  return *this;
}

std::string Json::dump() const { return write_json(*value_, -1); }
std::string Json::pretty() const { return write_json(*value_, 2); }
bool Json::operator==(const Json& other) const { return *value_ == *other.value_; }

Fields::Fields(const Json& object) : Fields(object.value_.get(), {}, std::make_shared<Status>()) {
  if (!object_->is_object()) {
    *status_ = fail("bad_request", "a JSON object was expected");
    object_ = nullptr;
  }
}

Fields::Fields(const Value* object, std::string path, std::shared_ptr<Status> status)
    : object_(object), path_(std::move(path)), status_(std::move(status)) {}

const Value* Fields::find(std::string_view name) const {
  if (object_ == nullptr) {
    return nullptr;
  }
  const auto found = object_->find(name);
  return found == object_->end() || found->is_null() ? nullptr : &*found;
}

const Value* Fields::find_typed(std::string_view name, bool (*is_right)(const Value&),
                                std::string_view complaint) {
  const Value* value = find(name);
  if (value != nullptr && !is_right(*value)) {
    reject(name, complaint);
    return nullptr;
  }
  return value;
}

void Fields::require(std::string_view name) {
  if (!has(name)) {
    reject(name, "is missing");
  }
}

void Fields::reject(std::string_view name, std::string_view complaint) {
  if (*status_) {
    *status_ = fail("bad_request", "'{}{}' {}", path_, name, complaint);
  }
}

Status Fields::status() const { return *status_; }
bool Fields::has(std::string_view name) const { return find(name) != nullptr; }
bool Fields::is_text(std::string_view name) const { return has(name) && find(name)->is_string(); }

std::vector<std::string> Fields::names() const {
  std::vector<std::string> result;
  if (object_ != nullptr) {
    for (const auto& [name, value] : object_->get_ref<const Value::object_t&>()) {
      result.push_back(name);
    }
  }
  return result;
}

std::string Fields::text(std::string_view name) {
  require(name);
  return text_or(name);
}

int64_t Fields::integer(std::string_view name, int64_t least, int64_t most) {
  require(name);
  return integer_or(name, least, least, most);
}

Time Fields::time(std::string_view name) {
  require(name);
  return time_if(name).value_or(Time());
}

std::string Fields::text_or(std::string_view name, std::string_view fallback) {
  const Value* value = find_typed(name, is_string, "must be a string");
  return value != nullptr ? value->get<std::string>() : std::string(fallback);
}

int64_t Fields::integer_or(std::string_view name, int64_t fallback, int64_t least, int64_t most) {
  const Value* value = find(name);
  if (value == nullptr) {
    return fallback;
  }
  const bool fits = value->is_number_unsigned() ? value->get<uint64_t>() <= INT64_MAX
                                                : value->is_number_integer();
  if (fits && value->get<int64_t>() >= least && value->get<int64_t>() <= most) {
    return value->get<int64_t>();
  }
  reject(name, most == INT64_MAX
                   ? fmt::format("must be a whole number of at least {}", least)
                   : fmt::format("must be a whole number from {} to {}", least, most));
  return fallback;
}

double Fields::number_or(std::string_view name, double fallback) {
  const Value* value = find_typed(
      name, [](const Value& found) { return found.is_number(); }, "must be a number");
  return value != nullptr ? value->get<double>() : fallback;
}

bool Fields::flag_or(std::string_view name, bool fallback) {
  const Value* value = find_typed(
      name, [](const Value& found) { return found.is_boolean(); }, "must be true or false");
  return value != nullptr ? value->get<bool>() : fallback;
}

std::optional<Time> Fields::time_if(std::string_view name) {
  if (!has(name)) {
    return std::nullopt;
  }
  const auto parsed = parse_time(text_or(name));
  if (!parsed) {
    reject(name, "must be an RFC 3339 time");
    return std::nullopt;
  }
  return *parsed;
}

Fields Fields::object(std::string_view name) {
  return {find_typed(name, is_object, "must be an object"), fmt::format("{}{}.", path_, name),
          status_};
}

std::vector<Fields> Fields::objects(std::string_view name) {
  std::vector<Fields> result;
  if (const Value* list = find_typed(name, is_array_of<is_object>, "must be a list of objects")) {
    for (const Value& item : *list) {
      result.push_back({&item, fmt::format("{}{}[{}].", path_, name, result.size()), status_});
    }
  }
  return result;
}

std::vector<std::string> Fields::texts(std::string_view name) {
  const Value* list = find_typed(name, is_array_of<is_string>, "must be a list of strings");
  return list != nullptr ? list->get<std::vector<std::string>>() : std::vector<std::string>();
}

std::map<std::string, std::string> Fields::text_map(std::string_view name) {
  Fields members = object(name);
  std::map<std::string, std::string> result;
  for (const std::string& member : members.names()) {
    result[member] = members.text_or(member);
  }
  return result;
}

Json Fields::whole() const {
  return object_ != nullptr ? Json(std::make_unique<Value>(*object_)) : Json::object();
}

Json Fields::raw(std::string_view name) const {
  const Value* value = find(name);
  return value != nullptr ? Json(std::make_unique<Value>(*value)) : Json();
}

}  // namespace leasehold
